"""Keys and mouse: time, the camera, and following a person."""

import math

import numpy as np
import pygame
import pytest

from tests.watch.desk import Desk
from village_render.live import theme
from village_render.live.controls import KEYS, Action
from village_render.live.crowd import is_infected
from village_render.live.panel import clock_text
from village_render.live.player import SPEEDS
from village_render.live.source import BEHAVIOURS

ESCAPE = "\x1b"


def test_it_opens_at_a_busy_hour(desk):
    opening = desk.moment.people.on_grid.sum()
    desk.source.start(lambda *_: None)
    hourly = []
    for _ in range(24):
        desk.source.advance(desk.stage.ticks_per_day // 24)
        hourly.append(desk.source.moment(None).people.on_grid.sum())
    # About 70 people are out at the peak, so chance moves an hour's count by an eighth.
    assert opening > 0.7 * max(hourly)


def test_pause_holds_the_picture_and_a_dot_is_one_tick(paused):
    tick, picture = paused.moment.tick, paused.pixels()
    paused.frames(3)
    assert paused.moment.tick == tick
    assert np.array_equal(paused.pixels(), picture)
    paused.type("..")
    assert paused.moment.tick == tick + 2
    assert not np.array_equal(paused.pixels(), picture)
    paused.type(" ")
    assert paused.moment.tick > tick + 2


def test_speeds_go_from_real_time_to_flat_out(desk):
    desk.type("-" * len(SPEEDS))
    tick = desk.moment.tick
    for _ in range(30):
        desk.player.work(0.5)
    assert (desk.moment.tick - tick) * desk.stage.tick_seconds == 15
    desk.type(" " + "+" * len(SPEEDS))
    assert desk.player.speed == math.inf
    desk.type(" ")
    assert desk.day == 1


@pytest.mark.parametrize("speed", SPEEDS)
def test_work_hands_back_control_when_its_time_is_up(speed):
    desk = Desk(speed=speed)
    tick = desk.moment.tick
    desk.player.work(0.25, budget_seconds=0)
    assert desk.moment.tick - tick < desk.stage.ticks_per_day / 24


def test_next_day_keeps_the_time_and_restart_repeats_the_run(paused):
    tick, picture = paused.moment.tick, paused.pixels()
    paused.type("nn")
    assert paused.moment.tick == tick + 2 * paused.stage.ticks_per_day
    paused.type("r")
    assert paused.moment.tick == tick
    assert np.array_equal(paused.pixels(), picture)


def test_the_empty_night_is_skipped():
    desk, hours = Desk(speed=900), set()
    while desk.day < 1 or "07" not in hours:
        desk.player.work(0.25)
        hours.add(clock_text(desk.stage, desk.moment.tick)[:2])
    assert {"06", "12", "20"} <= hours
    assert not hours & {"23", "00", "01", "02", "03", "04", "05"}


def test_it_stops_at_closing_and_says_so(desk):
    desk.type("n" * 6)
    assert desk.moment.tick == 5 * desk.stage.ticks_per_day
    assert "closed" in desk.viewer.notice
    desk.type("1")
    assert "no day is left" in desk.viewer.notice


def test_the_wheel_zooms_about_the_pointer(paused):
    pointer, scale = (400, 300), paused.camera.scale
    under = paused.camera.to_map(*pointer)
    paused.send(pygame.MOUSEMOTION, pos=pointer)
    paused.send(pygame.MOUSEWHEEL, y=3)
    assert paused.camera.scale > 1.9 * scale
    assert paused.camera.to_map(*pointer) == pytest.approx(under)
    paused.type("0")
    assert paused.camera.scale == scale


def test_dragging_and_arrows_move_the_picture(paused):
    paused.type("z")
    area = pygame.Rect(300, 250, 200, 200)
    people, x = np.all(paused.pixels(area) == theme.HEALTH_COLOURS[0], axis=2), paused.camera.x
    paused.drag((500, 400), (560, 430))
    assert paused.player.follow is None
    assert people.any()
    assert np.all(paused.pixels(area.move(60, 30))[people] == theme.HEALTH_COLOURS[0])
    paused.send(pygame.KEYDOWN, key=pygame.K_RIGHT)
    paused.frames(5)
    paused.send(pygame.KEYUP, key=pygame.K_RIGHT)
    stopped_at = paused.camera.x
    paused.frames()
    assert x < stopped_at == paused.camera.x


def test_a_click_follows_that_person_until_escape(paused, written):
    people = paused.moment.people
    person = int(np.flatnonzero(people.on_grid)[7])
    paused.click(paused.pixel_of(person))
    assert paused.moment.followed.person == person
    assert math.dist(paused.pixel_of(person), paused.viewer.map_area.center) < 2
    assert f"Person {person}" in written
    assert paused.count(theme.PANEL) > 20_000
    paused.type(ESCAPE)
    assert paused.moment.followed is None
    assert paused.count(theme.PANEL) < 1000


def test_the_card_and_the_trail_keep_up_with_a_walker(paused, written):
    people = paused.moment.people
    paused.viewer.follow(person := int(np.argmax(people.behaviour == BEHAVIOURS.index("chase"))))
    visited = []
    for _ in range(6):
        written.clear()
        paused.type(".")
        people, stack = paused.moment.people, paused.moment.followed.stack
        assert stack[-1].behaviour == BEHAVIOURS[people.behaviour[person]]
        velocity = f"velocity ({people.vx[person]}, {people.vy[person]})"
        assert any(line.startswith(velocity) for line in written)
        assert all(frame.behaviour.capitalize() in written for frame in stack)
        assert ("target" in written) == (stack[-1].behaviour not in ("stay", "wander"))
        visited.append((people.x[person], people.y[person]))
    assert len(set(visited)) > 1
    assert set(paused.viewer.trail.cells) == set(visited)


def test_a_detour_shows_its_waypoint(desk, written):
    avoid = BEHAVIOURS.index("avoid")
    desk.play_until(lambda: (desk.moment.people.behaviour == avoid).any())
    desk.type(" ")
    desk.viewer.follow(int(np.argmax(desk.moment.people.behaviour == avoid)))
    desk.frames()
    assert [frame.behaviour for frame in desk.moment.followed.stack][-2:] == ["chase", "avoid"]
    assert "waypoint" in written


def test_f_goes_round_the_infected(paused):
    for _ in range(3):
        paused.type("f")
        assert is_infected(paused.moment.people)[paused.player.follow]
    healthy = Desk({"disease.initial_infectious": 0, "disease.initial_exposed": 0})
    healthy.type("f")
    assert "Nobody is infected" in healthy.viewer.notice


def test_help_covers_the_map_and_any_click_closes_it(paused, written):
    picture = paused.pixels()
    paused.type("h")
    assert "Pause or play" in written
    assert paused.count(theme.PANEL) > 200_000
    paused.click((5, 5))
    assert np.array_equal(paused.pixels(), picture)


def test_buttons_do_what_their_keys_do(desk):
    desk.press(Action.PAUSE)
    desk.press(Action.FASTER)
    desk.press(Action.NEXT_DAY)
    desk.press(Action.COLOURS)
    desk.press(Action.HEAT)
    player = desk.player
    assert (player.paused, player.speed, desk.day, player.heat) == (True, 300, 1, "contacts")
    assert desk.viewer.colouring == "behaviour"
    desk.type("sq")
    assert len(desk.pictures) == 1
    assert desk.interaction.quitting


def test_every_action_has_a_key_that_is_safe_while_loading():
    assert set(KEYS.values()) == set(Action)
    desk = Desk(opened=False)
    for key in KEYS:
        desk.send(pygame.KEYDOWN, key=key)
        desk.viewer.draw(desk.surface, 0.1)
    desk.click((300, 300))
    desk.player.wind_up()
    assert desk.player.scene is not None

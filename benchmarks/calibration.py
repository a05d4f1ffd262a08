"""Contacts at full size against their targets, on days that the calibration never saw."""

from village_sim import load_scenario, run

RATES, DAYS = (4, 5, 8, 11, 12), 14
MOST_ERROR, MOST_DETOUR = 0.01, 1.5


def main() -> None:
    """Walk a healthy village at each rate, and print what it gave."""
    print(f"Targets: within {MOST_ERROR:.0%}, nobody stuck, a detour under {MOST_DETOUR}")
    for rate in RATES:
        healthy = {"days": DAYS, "disease.initial_infectious": 0}
        scenario = load_scenario(None, {**healthy, "response": {"day": 0, "contacts": rate}})
        measured = run(scenario).measured
        contacts, movement = measured["contacts"]["response"], measured["movement"]
        error, stuck, detour = contacts / rate - 1, movement["stuck"], movement["detour"]
        met = abs(error) < MOST_ERROR and not stuck and detour < MOST_DETOUR
        print(
            f"{rate:2} a day: {contacts:6.3f} ({error:+.2%}), {stuck} stuck, detour {detour:.2f}: "
            f"{'met' if met else 'missed'}"
        )


if __name__ == "__main__":
    main()

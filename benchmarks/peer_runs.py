"""Time one peer, in the peers' environment: 60 days, 21,000 people, 100 initial cases.

Each run builds its population and runs, on one thread. The first run is a warm-up. The last line
printed is JSON.
"""

import importlib.metadata
import json
import sys
import time

PEOPLE, DAYS, CASES = 21_000, 60, 100


def covasim(seed: int) -> float:
    """Run the default COVID-19 model on random contacts, and return the infections."""
    import covasim as cv

    sim = cv.Sim(pop_size=PEOPLE, pop_infected=CASES, n_days=DAYS, rand_seed=seed, verbose=0)
    return sim.run().results["cum_infections"][-1]


def covasim_tracing(seed: int) -> float:
    """Run the same with a test every 5 days, a day's delay, and tracing of 70% of contacts."""
    import covasim as cv

    measures = [
        cv.test_prob(symp_prob=0.2, asymp_prob=0.2, test_delay=1, start_day=7),
        cv.contact_tracing(trace_probs=0.7, start_day=7),
    ]
    sim = cv.Sim(
        pop_size=PEOPLE,
        pop_infected=CASES,
        n_days=DAYS,
        rand_seed=seed,
        verbose=0,
        interventions=measures,
    )
    return sim.run().results["cum_infections"][-1]


def starsim(seed: int) -> float:
    """Run SIR on a random network of 8 contacts, redrawn daily, and return the infections."""
    import starsim as ss

    disease = ss.SIR(beta=ss.perday(0.02), init_prev=CASES / PEOPLE, dur_inf=ss.days(10), p_death=0)
    sim = ss.Sim(
        n_agents=PEOPLE,
        diseases=disease,
        networks=ss.RandomNet(n_contacts=8),
        dur=ss.days(DAYS),
        dt=ss.days(1),
        rand_seed=seed,
        verbose=0,
    )
    return sim.run().results.sir.cum_infections[-1]


def epiworldpy(seed: int) -> float:
    """Run well-mixed SEIR with 8 contacts and an R0 of 1.45, and return the infections."""
    from epiworldpy import epimodels

    model = epimodels.ModelSEIRCONN("village", PEOPLE, CASES / PEOPLE, 8, 1.45 / 40, 5, 0.2)
    model.verbose_off()
    model.run(DAYS, seed)
    today = model.get_db().get_today_total()
    return PEOPLE - today["counts"][0]


if __name__ == "__main__":
    name, repeats = sys.argv[1], int(sys.argv[2])
    run = {peer.__name__: peer for peer in (covasim, covasim_tracing, starsim, epiworldpy)}[name]
    seconds, infections = [], []
    for seed in range(1, repeats + 2):
        started = time.perf_counter()
        infections.append(float(run(seed)))
        seconds.append(time.perf_counter() - started)
    version = importlib.metadata.version(name.partition("_")[0])
    print(json.dumps({"version": version, "seconds": seconds, "infections": infections}))

"""Under viral load, those who report their symptoms are isolated as these begin."""

from village_sim.kernels.compiling import called, index, whole
from village_sim.kernels.confinement import isolate
from village_sim.kernels.disease_state import DiseaseState


@called
def report_symptoms(epidemic: DiseaseState, day: int) -> None:
    """Isolate those whose symptoms begin today, even if a test's result is still on its way."""
    for slot in range(epidemic.progress[0].ongoing):
        case = epidemic.cases[index(epidemic.ongoing[index(slot)])]
        if (
            case.reports
            and case.infected_at < case.symptoms_at
            and day <= case.symptoms_at < day + 1
        ):
            who = whole(case.person)
            if not case.found or epidemic.people[who].isolated_from > case.symptoms_at:
                isolate(epidemic, who, case.symptoms_at, case.symptoms_at)

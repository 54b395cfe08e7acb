from dataclasses import replace

from robgraph_core.simulation.design import Study
from robgraph_core.simulation.study import one_run
from robgraph_ui.session.page_states import StudyState


def test_a_study_s_results_serve_its_methods_in_any_order_and_fewer_of_them():
    study, state = Study(structures=("chain", "hub"), methods=("kendall", "qn"), rules="covariance", p=5), StudyState()
    state.start(study)
    run = study.all_runs()[0]
    state.finished[run] = one_run(study, run)
    for methods in ("qn", "kendall"), ("qn",):
        other = replace(study, methods=methods, structures=("hub", "chain"))
        assert state.runs_of(other) == {run: one_run(other, run)}
    assert not state.runs_of(replace(study, methods=("qn", "tau"))) and not state.runs_of(replace(study, n=50))

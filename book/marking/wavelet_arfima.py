lead = min(5, horizon)
plots.table(study.memory().xs("fixed", level="choice")[["d", "d_error"]], "d at the paper's order.")
wanted = {"model": paper.MODELS, "variant": "", "lead": lead, "reference": "damped_anomaly"}
marks = score_table(scores, "model", "metric", metric=["skill", "dm_p"], **wanted)
plots.table(marks, f"Against the damped anomaly, {lead} days ahead.", 3)
held = pick(scores, model="wavelet_arfima", variant="", lead=lead, metric="coverage_80").value
plots.say(f"Model 1's 80% interval held {held.iloc[0]:.0%} of the time.")

marks = pd.concat([paper.leak(scores), paper.leak_shares(scores)])["month", 1]
plots.table(marks.to_frame("NSE"), "The ensemble one month ahead.", 3)
causal = paper.grid_table(scores, "month", "causal").to_numpy()
normal = paper.summary(scores).loc[("causal", "climatology"), ("month", 1)]
plots.say(f"{(causal > normal).sum()} of {causal.size} causal settings beat climatology.")

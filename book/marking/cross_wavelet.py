wettest = sorted(window.train.groupby(window.train.index.month).mean().nlargest(3).index)
plots.say(f"The wettest months are {', '.join(map(str, wettest))}.")
marks = paper.score_all(paper.Study(window, [3], wettest, bands, seed).forecasts_by_period())
plots.table(paper.gains(marks), "RMSE below persistence's (%), three days ahead.", 1)

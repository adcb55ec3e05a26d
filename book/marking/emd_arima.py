wanted = {"model": paper.MODELS, "protocol": "causal", "step": "ten_day", "lead": 1}
marks = score_table(scores, ["model", "variant"], "metric", reference="arima", **wanted)
plots.table(marks[["skill", "dm_p"]], "Against ARIMA, ten days ahead.", 3)
monthly_rmse = paper.table_1(scores).xs("arima", level="model").rmse
factor = monthly_rmse["month ahead"] / monthly_rmse["monthly aggregate"]
plots.say(f"ARIMA's true month-ahead RMSE is {factor:.2f} times its aggregate's.")

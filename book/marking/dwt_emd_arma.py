nse, cells = paper.summary(scores)["nse", 6], paper.by_extension(scores, "nse").loc[6]
marks = {
    "as printed": nse["dwt_arma, hindsight"],
    "causal": nse["dwt_arma"],
    f"best baseline: {nse[evaluation.BASELINES].idxmax()}": nse[evaluation.BASELINES].max(),
    "gained by choosing the extension": cells.loc["causal"].max() - nse["dwt_arma"],
    "gained by also picking levels": nse["dwt_arma, hindsight"] - cells.loc["causal"].max(),
}
plots.table(pd.Series(marks).to_frame("NSE"), "Six-month blocks.", 3)

"""One module an analysis: `VIEWS`, and optionally `group_figures` for the Compare panel."""

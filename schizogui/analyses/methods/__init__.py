"""One module a method. Any module here that defines `ANALYSIS` is offered everywhere."""

"""`surveys.estimate`: the `estimate` command as a function, with DataFrames in and out."""

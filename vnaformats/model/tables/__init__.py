"""Any model as labelled arrays: the one flattening behind CSV, JSON, pandas, xarray and plots."""

"""Any model as labelled arrays. CSV, JSON, pandas, xarray and plots all use this form."""

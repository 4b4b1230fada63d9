"""The purely sparse forecast model: one Sparse-Group Lasso on all cells, tuned by blocked cross-validation."""

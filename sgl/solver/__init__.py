"""The Sparse-Group Lasso on arrays. Nothing here knows about climate."""

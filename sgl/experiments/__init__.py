"""The screening experiments of Ndiaye et al. (2016)."""

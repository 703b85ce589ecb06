"""The experiments of Joseph and Vakayil (2021), rerun with dfsplit."""

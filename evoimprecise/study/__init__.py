"""Study files and tables in; evaluations out."""

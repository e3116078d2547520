"""Files in, labelled arrays and trees out."""

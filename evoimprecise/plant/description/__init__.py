"""What a study says of its plant, checked and in words. Nothing here is compiled."""

"""One module for each engineering question: objects go in, and a frozen answer comes out."""

"""What is one trial, and one hour? One module for each kind of counting; docs/counting.md describes them."""

"""What a team may store, queue and ask for."""

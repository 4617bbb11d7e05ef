"""The rest of the answer: what is done for the other players, once the value is found."""

"""A survey as plain values, and the vocabulary that every higher layer shares."""

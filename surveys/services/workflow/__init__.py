"""A survey's status from open to approved, and what an approval keeps."""

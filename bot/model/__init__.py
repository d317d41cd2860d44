"""The nouns that the stages hand each other, with time, text and limits. Imports nothing else of ours."""

"""The published results, one short script each: python -m experiments [NAME...]"""

"""The methods of V. Leonov's master's thesis on the RCPSP (Novosibirsk State University).

Section numbers in this package are the thesis's.
"""

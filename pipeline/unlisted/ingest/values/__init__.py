"""Reading the values of one column: blanks, ages, dates, states, names and yes or no."""

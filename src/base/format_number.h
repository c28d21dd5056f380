/* Numbers for people to read. */
#ifndef BASE_FORMAT_NUMBER_H
#define BASE_FORMAT_NUMBER_H

/* Short text by value, for use as a printf argument. */
struct number_text {
    char text[48];
};

/* Three digits and a unit: "1.25 ms". */
struct number_text format_seconds(double seconds);

/* "1.25", "12.5" or "125". */
struct number_text format_ratio(double ratio);

/* For forecasts: "40 seconds", "3 hours". */
struct number_text format_duration(double seconds);

/* To the nearest whole number, with commas: "1,048,576". Never for n, which is pasted into -n. */
struct number_text format_count(double count);

/* "640 MiB". */
struct number_text format_bytes(double bytes);

/* A share, with two digits, so that a rare event does not read as 0%. */
struct number_text format_percent(double share);

#endif

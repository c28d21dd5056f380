/* Numbers for people to read. */
#ifndef MEASURE_BRIEF_H
#define MEASURE_BRIEF_H

/* Short text by value, for use as a printf argument. */
struct brief {
    char text[48];
};

/* Three digits and a unit: "1.25 ms". */
struct brief brief_seconds(double seconds);

/* "1.25", "12.5" or "125". */
struct brief brief_ratio(double ratio);

/* For forecasts: "40 seconds", "3 hours". */
struct brief brief_duration(double seconds);

/* To the nearest whole number, with commas: "1,048,576". Never for n, which is pasted into -n. */
struct brief brief_count(double count);

/* "640 MiB". */
struct brief brief_bytes(double bytes);

#endif

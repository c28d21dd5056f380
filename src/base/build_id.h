/* The hash that the linker made of this program's code. */
#ifndef BASE_BUILD_ID_H
#define BASE_BUILD_ID_H

/* In hexadecimal, or NULL if it was linked without one. */
const char *build_id_of_command(void);

#endif

/* How calls report failure. The library never exits, and prints only to streams given to it. */
#ifndef ANONPRAM_STATUS_H
#define ANONPRAM_STATUS_H

/* Of these headers. pram_version gives the library's. */
#define PRAM_VERSION_MAJOR 0
#define PRAM_VERSION_MINOR 5

#define PRAM_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

/* Later releases may add values. Treat one that you do not know as a failure. */
typedef enum pram_status {
    PRAM_OK = 0,
    PRAM_ERROR_ARGUMENT = 1,       /* the call was wrong, and nothing ran */
    PRAM_ERROR_RESOURCES = 2,      /* no memory or threads to be had */
    PRAM_ERROR_ILLEGAL_WRITE = 3,  /* writes to one register in one round that the model forbids */
    PRAM_ERROR_REGISTER_LIMIT = 4, /* an address past the budget, or if checked an unreserved one */
    PRAM_ERROR_ROUND_LIMIT = 5,    /* the run reached `max_rounds` */
    PRAM_ERROR_TIMEOUT = 6,        /* the run reached `timeout_seconds` */
    PRAM_ERROR_CANCELLED = 7,      /* by pram_machine_cancel */
    PRAM_ERROR_PROGRAM = 8,        /* the program broke another rule; the message says which */
    PRAM_ERROR_OUTPUT = 9, /* the run finished, but its explanation or trace could not be written */
    PRAM_ERROR_ILLEGAL_READ = 10 /* two reads of one register in one round, on EREW */
} pram_status;

/* Filled in when a call fails, with a sentence that names the cause. Any call takes NULL. */
typedef struct pram_error {
    char message[512];
} pram_error;

/* The library's version, such as "0.1.0". */
PRAM_API const char *pram_version(void);

#ifdef __cplusplus
}
#endif

#endif

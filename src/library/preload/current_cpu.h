/* Lets the drop-in find a thread's CPU on any libc. */
#ifndef PRELOAD_CURRENT_CPU_H
#define PRELOAD_CURRENT_CPU_H

/* Call it before any barrier of ours is made. It takes the dynamic linker's lock. */
void current_cpu_prepare(void);

#endif

//go:build python

#include <stdlib.h>

// This is C so that it still works in a forked process, where Go's threads are gone.
#ifdef _WIN32
__declspec(dllexport)
#endif
void nutc_free(void *block) { free(block); }

/* SPDX-License-Identifier: GPL-2.0-only */

/* The daemon's configuration file. It is only read: nothing that it names is opened. */

#include "fuzz.h"
#include "mc_options.h"

#include <setjmp.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum
{
    MOST_BLOCKS = 1 << 14
};

static jmp_buf refusal;
static bool reading;
static void* blocks[MOST_BLOCKS];
static size_t block_count;

static void*
remember(void* block)
{
    if (reading)
    {
        REQUIRE(block_count < MOST_BLOCKS);
        blocks[block_count++] = block;
    }
    return block;
}

static void*
forget(void* block)
{
    for (size_t i = 0; reading && i < block_count; i++)
    {
        blocks[i] = blocks[i] == block ? NULL : blocks[i];
    }
    return block;
}

/* The linker chooses these names. */
// NOLINTBEGIN(bugprone-reserved-identifier)
_Noreturn void __real_exit(int status);
void* __real_malloc(size_t size);
void* __real_realloc(void* block, size_t size);
void __real_free(void* block);
char* __real_strndup(const char* text, size_t size);

_Noreturn void
__wrap_exit(int status)
{
    if (reading)
    {
        REQUIRE(status == 0 || status == 2);
        longjmp(refusal, 1);
    }
    __real_exit(status);
}

void*
__wrap_malloc(size_t size)
{
    return remember(__real_malloc(size));
}

void*
__wrap_realloc(void* block, size_t size)
{
    return remember(__real_realloc(forget(block), size));
}

void
__wrap_free(void* block)
{
    __real_free(forget(block));
}

char*
__wrap_strndup(const char* text, size_t size)
{
    return remember(__real_strndup(text, size));
}

// NOLINTEND(bugprone-reserved-identifier)

int
LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size)
{
    const int file = memfd_create("settings", 0);
    REQUIRE(file >= 0 && write(file, bytes, size) == (ssize_t)size);
    char flag[64];
    (void)snprintf(flag, sizeof flag, "--config=/proc/self/fd/%d", file);
    static mc_options options;
    reading = true;
    if (setjmp(refusal) == 0)
    {
        mc_options_read(&options, 2, (char*[]){"manetcastd", flag, NULL});
        for (size_t i = 0; !options.status && i < mc_param_count(options.protocol); i++)
        {
            REQUIRE(mc_param_accepts(mc_param_at(options.protocol, i), options.values[i]));
        }
    }
    reading = false;
    while (block_count > 0)
    {
        free(blocks[--block_count]);
    }
    close(file);
    return 0;
}

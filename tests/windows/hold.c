/* Usage: hold.exe FILE write|read|none
 * Keeps a file open until standard input ends. Meanwhile others may write it, as with GDAL; only read it, as with
 * Excel; or do neither. They may never rename it. */
#include <stdio.h>
#include <windows.h>

int wmain(int count, wchar_t **words) {
    if (count != 3) return 2;
    DWORD shared = wcscmp(words[2], L"none") == 0 ? 0 : FILE_SHARE_READ;
    if (wcscmp(words[2], L"write") == 0) shared |= FILE_SHARE_WRITE;
    if (CreateFileW(words[1], GENERIC_READ, shared, NULL, OPEN_EXISTING, 0, NULL) == INVALID_HANDLE_VALUE) return 1;
    puts("held");
    fflush(stdout);
    while (getchar() != EOF) {}
    return 0;
}

/* Usage: hold.exe FILE read|none
 * Keeps a file open until standard input ends. Others may read it meanwhile, as with Excel, or not even that. */
#include <stdio.h>
#include <windows.h>

int wmain(int count, wchar_t **words) {
    if (count != 3) return 2;
    DWORD shared = wcscmp(words[2], L"read") == 0 ? FILE_SHARE_READ : 0;
    if (CreateFileW(words[1], GENERIC_READ, shared, NULL, OPEN_EXISTING, 0, NULL) == INVALID_HANDLE_VALUE) return 1;
    puts("held");
    fflush(stdout);
    while (getchar() != EOF) {}
    return 0;
}

{
  "variables": {"werror%": "<!(node -p \"process.env.RESOLVENT_WERROR ? 1 : 0\")"},
  "targets": [
    {
      "target_name": "resolvent",
      "sources": ["<!@(node deps/locate.js sources)"],
      "include_dirs": [
        "src-native",
        "<!(node -p \"require('node-addon-api').include_dir\")",
        "<!@(node deps/locate.js includes)"
      ],
      "libraries": ["<!@(node deps/locate.js flags ../)"],
      # Without the third, ending a worker in the middle of a call aborts the process.
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
        "<!@(node deps/locate.js defines)"
      ],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti"],
      "cflags_cc": ["-std=c++17", "-Wall", "-Wextra", "-fvisibility=hidden", "-fcx-fortran-rules"],
      "conditions": [
        ["werror==1", {"cflags_cc": ["-Werror"]}],
        [
          "OS=='linux'",
          {
            # An old-style run path also serves the libraries' own dependencies. The addon stays
            # loaded when a worker exits, because OpenBLAS's threads outlive it. Its
            # constructors run before the libraries'; see host/libc_overrides.cpp.
            "ldflags": ["-Wl,--disable-new-dtags", "-Wl,-z,nodelete", "-Wl,-z,initfirst"]
          }
        ]
      ],
      "xcode_settings": {
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_ENABLE_CPP_RTTI": "YES",
        "CLANG_CXX_LANGUAGE_STANDARD": "c++17"
      }
    }
  ]
}

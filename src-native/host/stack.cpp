#ifdef __APPLE__
#define _XOPEN_SOURCE 700
#define _DARWIN_C_SOURCE
#endif

#include "host/stack.h"

#include <sys/mman.h>
#include <ucontext.h>

#include <exception>

#include "host/address_space.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#else
#define __sanitizer_start_switch_fiber(...)
#define __sanitizer_finish_switch_fiber(...)
#endif

namespace resolvent {
namespace {

// Wider than any one frame, so that an overflow cannot step over it.
constexpr size_t kGapBytes = size_t{1} << 20;

struct Stack {
  Stack() : bottom(static_cast<char*>(mapOrThrow(kStackBytes))) {
    mprotect(bottom, kGapBytes, PROT_NONE);
  }
  ~Stack() { munmap(bottom, kStackBytes); }
  char* const bottom;
};

struct Call {
  void (*function)(void*);
  void* argument;
  std::exception_ptr failure;
};

// No exception may unwind from one stack into another.
void runCall(Call* call) {
  [[maybe_unused]] const void* callerStack = nullptr;
  [[maybe_unused]] size_t callerBytes = 0;
  __sanitizer_finish_switch_fiber(nullptr, &callerStack, &callerBytes);
  try {
    call->function(call->argument);
  } catch (...) {
    call->failure = std::current_exception();
  }
  __sanitizer_start_switch_fiber(nullptr, callerStack, callerBytes);
}

#if defined(__x86_64__) && defined(__ELF__)

// Contexts cost three system calls, which is more than a small kernel takes.
extern "C" void resolventCallOnStack(Call* call, void (*run)(Call*), char* top);
asm(R"(
  .pushsection .text
  .type resolventCallOnStack, @function
resolventCallOnStack:
  .cfi_startproc
  pushq %rbp
  .cfi_def_cfa_offset 16
  .cfi_offset %rbp, -16
  movq %rsp, %rbp
  .cfi_def_cfa_register %rbp
  movq %rdx, %rsp
  callq *%rsi
  leave
  .cfi_def_cfa %rsp, 8
  ret
  .cfi_endproc
  .size resolventCallOnStack, . - resolventCallOnStack
  .popsection
)");

void switchTo(const Stack& stack, Call* call) {
  resolventCallOnStack(call, runCall, stack.bottom + kStackBytes);
}

#else

void switchTo(const Stack& stack, Call* call) {
  static thread_local Call* pending;
  pending = call;
  ucontext_t caller, callee;
  getcontext(&callee);
  callee.uc_stack.ss_sp = stack.bottom;
  callee.uc_stack.ss_size = kStackBytes;
  callee.uc_link = &caller;
  makecontext(
      &callee, +[] { runCall(pending); }, 0);
  swapcontext(&caller, &callee);
}

#endif

}  // namespace

void runOnKernelStack(void (*function)(void*), void* argument) {
  static thread_local const Stack stack;
  Call call{function, argument, nullptr};
  [[maybe_unused]] void* sanitizerState = nullptr;
  __sanitizer_start_switch_fiber(&sanitizerState, stack.bottom, kStackBytes);
  switchTo(stack, &call);
  __sanitizer_finish_switch_fiber(sanitizerState, nullptr, nullptr);
  if (call.failure) std::rethrow_exception(call.failure);
}

}  // namespace resolvent

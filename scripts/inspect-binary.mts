// What can be checked of a prebuild without running it: architecture, imports and exports.
import { llvm } from './core.mjs';
import { binaryOf, type Target } from './prebuilds.mjs';
import { output } from './shell.mjs';

const FORMATS = {
  linux: { x64: 'elf64-x86-64', arm64: 'elf64-littleaarch64' },
  darwin: { x64: 'mach-o 64-bit x86-64', arm64: 'mach-o arm64' },
  win32: { x64: 'coff-x86-64', arm64: 'coff-arm64' },
};
// Only what the system itself provides: no C++ library, and on Windows not node.exe.
const SYSTEM_LIBRARIES = {
  linux: /^(libc\.so(\.6)?|lib(m|dl|pthread)\.so\.\d|ld-linux.*)$/,
  darwin: /^\/usr\/lib\/libSystem\.B\.dylib$/,
  win32: /^(KERNEL32|ADVAPI32|ntdll|api-ms-win-crt-.*)\.dll$/,
};
const LIBRARY_LINES = {
  linux: /NEEDED +(\S+)/g,
  darwin: /LC_LOAD_DYLIB\s+cmdsize \d+\s+name (\S+)/g,
  win32: /DLL Name: (\S+)/g,
};
const ENTRY_POINTS = ['napi_register_module_v1', 'node_api_module_get_api_version_v1'];
// AVX registers, and instructions from SSE3 to BMI2 that a compiler would reach for first.
const BEYOND_X64_BASELINE = /%[yz]mm|\t(popcnt|lzcnt|mulx|shlx|shrx|pshufb|pmulld|ptest|movddup)/;

function captures(text: string, pattern: RegExp): string[] {
  return Array.from(text.matchAll(pattern), (match) => match[1]);
}

function exportsOf({ platform }: Target, file: string): string[] {
  if (platform === 'win32')
    return captures(output(llvm('llvm-readobj'), ['--coff-exports', file]), /Name: (\S+)/g);
  if (platform === 'darwin')
    return captures(
      output(llvm('llvm-objdump'), ['--macho', '--exports-trie', file]),
      /^0x\S+ +_(\S+)/gm,
    );
  return output(llvm('llvm-nm'), ['--dynamic', '--defined-only', '--just-symbol-name', file]).split(
    '\n',
  );
}

/** Returns a line that describes the binary, or throws. */
export function inspectBinary(target: Target): string {
  const file = binaryOf(target);
  const insist = (holds: boolean, problem: string): void => {
    if (!holds) throw new Error(problem);
  };
  const headers = output(llvm('llvm-objdump'), ['--private-headers', file]);
  const format = FORMATS[target.platform][target.arch];
  insist(headers.includes(`file format ${format}`), `it is not ${format}`);

  const libraries = captures(headers, LIBRARY_LINES[target.platform]);
  insist(
    libraries.length > 0 && libraries.every((name) => SYSTEM_LIBRARIES[target.platform].test(name)),
    `it imports ${libraries}`,
  );
  const glibc = Math.max(0, ...captures(headers, /GLIBC_2\.(\d+)/g).map(Number));
  insist(glibc <= (target.libc === 'glibc' ? 17 : 0), `it needs glibc 2.${glibc}`);

  const exported = exportsOf(target, file);
  insist(
    ENTRY_POINTS.every((name) => exported.includes(name)),
    `it exports only ${exported}`,
  );
  // Elsewhere a library's symbols cannot take the place of the host's.
  insist(
    target.platform !== 'linux' || exported.length === ENTRY_POINTS.length,
    `it exports ${exported}`,
  );

  if (target.platform === 'darwin' && target.arch === 'arm64')
    insist(headers.includes('LC_CODE_SIGNATURE'), 'it is unsigned');
  if (target.arch === 'x64') {
    const beyond = BEYOND_X64_BASELINE.exec(
      output(llvm('llvm-objdump'), ['--disassemble', '--no-show-raw-insn', file]),
    );
    insist(beyond === null, `it uses ${beyond?.[0]}`);
  }
  return `${format}, ${exported.length} exports, imports ${libraries.join(' ')}`;
}

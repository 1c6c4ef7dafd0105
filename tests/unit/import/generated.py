#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""generated.py IMPORTER [COUNT [SEED]]: holds the importer to the C compiler and to Python.

Writes COUNT small drivers and runs them over stub calls. The importer must give the same commands and
delays, or refuse with a line. Half of the drivers keep to the subset that paneld-import(1) states, and
those it must not refuse.
"""
import collections
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

BATCH = 500

# In the templates, N is a number, E an expression, B a byte, C a condition, K an index below 4 and V a
# variable. S is statements within the subset, X is one beyond it, and F sends what they may have changed.
# An @ becomes a prefix that keeps the names of the drivers apart.
C = {
    "frame": """#define @LINES(h) h/8-1
#define @BOTH(a, b) ((a) | (b))
#define @PUT(v) do { cmd(0xB3); data((v) & 255); } while (0)
enum { @A = `N`, @B, @C = @B * 2 };
typedef struct { uint8_t mode; int8_t trim; uint8_t gain[3]; } @glass_t;
typedef uint16_t @word;
static const struct { uint8_t op, bytes[4], size; }
@rows[] = { { 0xB4, { `N`, 2 }, 2 }, { 0xB5, { `N` }, 1 } };
@glass_t @lcd = { `N`, -3, { 1 } }, @other = { 9, 0, { 4, `N` } };
uint8_t @g = `N`, @spare[4] = { `N`, 7 };
static uint8_t @narrow(uint8_t v) { return v + 200; }
static int @pick(int v) { if (v > 100) return v / 3;
for (int i = 0; i < 3; i++) if (i == v) return 7; return -v; }
static void @poke(uint8_t *p, int v) { p[1] = v; *p ^= 1; }
static int @bump(void) { return ++@g; }
static int @count(void) { static int n = 0; return ++n; }
static void @maybe(void) { if (outside()) return; @g = 77; }
static void @more(void) { cmd(0xB6); data(@g); }
void @init(void)
{
uint8_t a = `N`, t[4] = { `N`, `N` }, *p = t;
int8_t b = -`N`; @word c = `N` * 200; int d = `N` - 90; unsigned u = `N`;
cmd(0xBE); cmd(0xB0); data(7); data(7);
`S`
`X`
`S`
cmd(0xB1); data(`B`); data(`V` & 255);
`F`
}
#undef @LINES
#undef @M
""",
    "V": [
        "a", "b", "c", "d", "u", "@g", "t[`K`]", "*p", "@spare[`K`]", "@lcd.mode", "@other.mode", "@lcd.trim",
        "@other.gain[1]",
    ],
    "leaf": [
        "`N`", "`V`", "`V`", "-`N`", "0x139", "`N`u", "@C", "'A'", "(int)sizeof t", "(int)sizeof(c)",
    ],
    "E": [
        "(`E` + `E`)", "(`E` - `E`)", "`E` - `E` * 3", "(`E` / -7)", "(`E` / 4)", "(`E` % 5)", "(`E` >> 2)",
        "((`E` & 63) << 3)", "(`E` & `E`)", "(`E` | `E` ^ `E`)", "(~`E`)", "(!`E`)", "(- `E`)",
        "(uint8_t)`E`", "(int8_t)(`E`)", "(unsigned short)`E`", "(`C`)", "(int)(`C` ? `B` : `B`)",
        "(@LINES(`E`))", "@BOTH(`E`, `E`)", "@narrow(`E`)", "@pick((`E`) & 255)",
    ],
    "C": [
        "`E` < `E`", "`E` >= `E`", "`E` == `E`", "`E` < `E` < `E`", "`E` && `E`", "(`E`) & 1 || `E` > 50",
        "(`E`) & 2",
    ],
    "S": [
        "`V` = (`E`) % 999;", "`V` += (`E`) & 63;", "`V` ^= `B`;", "`V` &= ~8;", "a++; --b;",
        "cmd(0xB2); data(`B`);", "@PUT(`E`);", "cmd(0xB7); delay_ms((`E`) & 15);",
        "if (`C`) { `S` } else { `S` }", "if (`C`) { `S` }", "{ uint8_t a = `N`; `S` }",
        "for (int i = 0; i < `K` + 1; i++) { `S` delay_ms(2); if (i == `K`) continue; a"
        " += i; if (`C`) break; }", "{ int n = `K`; while (n--) { `S` } }",
        "{ int n = 2; do { `S` } while (--n); }",
        "switch ((`E`) & 3) { case 0: { `S` } case 1: { `S` } break; default: { `S` } }", "p = &t[`K`];",
        "p = @spare + `K`;", "@poke(t, `B`);", "@poke(@other.gain, `B`);",
        "{ @glass_t *q = &@lcd; q->mode = `B`; }", "cmd(0xB8); send_data(t, sizeof t);",
        "cmd(0xB9); send_data(&a, 1);", "@bump();", "@more();", "memset(t, `N`, 2);",
        "for (size_t i = 0; i < sizeof(@rows) / sizeof(@rows[0]); i++) {"
        " cmd(@rows[i].op); send_data(@rows[i].bytes, @rows[i].size); }",
        "\n#undef @M\n#define @M(x) x + `N`\ncmd(0xBA); data((@M(a) * 2) & 255);\n",
        "\n#if `N` > 99\n`S`\n#else\n`S`\n#endif\n",
    ],
    "X": [
        "if (outside()) { `S` }", "if (outside()) `V` = 1; else `V` = 2;",
        "if (outside()) p = @spare; *p = 9;", "scramble(t);", "scramble(p);", "scramble(&@g);",
        "scramble(&@lcd);", "scramble(@other.gain);", "t[outside() & 3] = 5;", "@maybe();",
        "if (outside()) return;", "if (outside()) goto skip; `S` skip:;", "goto skip; `S` skip:;",
        "outside() && (a = 3);", "outside() ? a++ : b++;",
        "for (int i = 0; i < 3; i++) { if (outside()) break; `S` }",
        "for (int i = 0; i < 3; i++) { if (outside()) continue; `S` }",
        "{ int i = 0; while (i < 4 + outside()) { if (i == 3) a = 1; i++; } }",
        "for (int i = 0; i < 2000; i++) { if (i == 1500) { `S` } }",
        "switch (outside()) { case 0: a = 1; break; case 1: `V` = 2; }",
        "switch (a & 1) { case 0: if (outside()) break; default: `V` = 2; }", "@count(); a = @count();",
        "a = @g + @bump();", "{ @glass_t copy = @lcd; copy.mode = 1; a = copy.trim; }",
        "@other = @lcd; @lcd.mode++;", "*(uint16_t *)t = 0x1234;",
        "{ union { uint16_t w; uint8_t h[2]; } x = { 0x1234 }; x.h[0] = 1; a = x.w; }",
        "{ struct { unsigned f : 3; } x = { 1 }; x.f = 13; a = x.f; }", "{ long l = `E`; a = l / 3; }",
        "{ float f = `B`; a = f / 2 * 2; }", "a = (`B`) / 2.0 * 2;", "a = (1 ? -1 : u) / 2 >> 24;",
        "{ void (*f)(void) = @more; f(); }", "{ void (*f)(void) = outside() ? @more : @maybe; f(); }",
        "a = ({ b = 4; 5; });", "{ uint8_t x[4] = { [2] = 5, 6 }; a = x[3]; }",
        "{ uint8_t x[2][2] = { 1, 2, 3, 4 }; a = x[1][0]; }", "memcpy(t, @spare, 2);",
        "a = (float)1 / 2 * 4;", "switch (1) { case 0: { case 1: a = 2; } }",
        "{ uint8_t *ps[2] = { t, @spare }; *ps[outside() & 1] = 3; }",
        "{ uint8_t **pp = &p; *pp = @spare; **pp = 4; }", "1[t] = 8;",
        "{ @glass_t x = { .gain = { 4 }, .mode = 9 }; a = x.mode; b = x.gain[0]; }",
        "{ @glass_t x = { .trim = 1, 2 }; a = x.mode + x.trim; }", "{ typeof(a) x = 300 - d; c = x >> 1; }",
        "a = sizeof(p) + sizeof(@lcd);", "cmd(0xBB); if (outside()) delay_ms(5);",
        "cmd(0xBB); while (outside()) delay_ms(1);", "\n#if __GNUC__ > 2\n`S`\n#endif\n",
        "a = _Generic(a, uint8_t: b++, default: 2);",
        "\n#if __GNUC__\n#define @X a = 5\n#else\n#define @X\n#endif\n@X;",
        "{ uint8_t x[] = { 1,\n#if __GNUC__\n2,\n#endif\n3 }; a = x[1]; }",
        "\n#define @J(x, y) x##y\n@J(c, md)(0xBC);", "{ uint8_t *q = t; q += outside() & 1; *q = 6; }",
        "a = (uint64_t)u << 33 >> 32;", "{ extern uint8_t @g; @g = 5; }", "a = (int)(0.29f * 100);",
        "{ uint16_t x[2] = { 1, 2 }; cmd(0xBB); send_data((void *)x, 2); }", "a = p == (uint8_t *)1;",
        "{ double f = 2; a = (1 ? 5 : f) / 2 * 2; }", "{ int byte = 3; a = (byte) - 1; }",
        "{ struct @s { uint8_t f; }; { struct @s { int f; }; } struct @s x = { 300 }; a = x.f / 2; }",
        "switch (2) { case 1: { case 2: switch (1) { case 1: a = 5; } } }",
        "cmd(0xBB); send_data(@rows[1].bytes, 3);", "p = t + 2; p--; a = p[-1];", "a = @lcd.gain[2];",
        "{ int i = 1; t[0] = 0; for (int n = 0; n < 3 + outside(); n++) {"
        " @spare[t[0]] = 1; t[i] = 2; i = 0; } }",
        "{ @glass_t x; x = @lcd; @lcd.mode++; a = x.mode; }", "{ @glass_t x; x.trim = 200; a = x.trim > 0; }",
        "for (int i = 0; i < 3 + outside(); i++) { if (c == 1) a = 9; if (d == 1) c = 1; d = 1; }",
        "\n#if ~0u >> 31 > 1\n`S`\n#endif\n", "{ struct { void (*reset)(void); } x = { @more }; x.reset(); }",
    ],
    "F": [
        "", "cmd(0xBD); send_data(t, 4);", "cmd(0xBD); data(a);", "cmd(0xBD); data(@g);",
        "cmd(0xBD); send_data(@spare, 4);", "cmd(0xBD); data(@lcd.mode);",
    ],
}

C_STUBS = """#include <stdint.h>
#include <stdio.h>
#include <string.h>
static void cmd(int v) { printf(" c%d", v); }
static void data(int v) { printf(" %d", v); }
static void send_data(const uint8_t *p, int n) { while (n--) data(*p++); }
static void delay_ms(int v) { printf(" d%d", v); }
static int outside(void) { static unsigned s; s = s * 1103515245 + 12345; return s >> 16 & 1; }
static void scramble(void *p) { *(uint8_t *)p += 3; }
"""

# In Python's templates, a line that begins with > is indented under the line before it.
PYTHON = {
    "frame": """import time
G = `N`
MODES = {(False, 0): 0x80, (True, 0): `N`, 1: 5, "x": 6}
def pick(v, w=`N`):
    if v > 100:
        return v // 3
    return w - v
def poke(p, v):
    p[1] = v
def bump():
    global G
    G += 1
def maybe():
    global G
    if outside():
        return
    G = 77
def more(*values):
    command(0xB6, 1, *values)
class Base:
    TRIM = `N`
    def __init__(self, mode):
        self.mode = mode
    def turn(self):
        self.mode ^= 0x60
class Glass(Base):
    def turn(self):
        super().turn()
        self.TRIM += 1
def init():
    a, b, c = `N`, -`N`, `N` * 200
    t = p = [`N`, `N`, 0, 0]
    spare = bytearray(4)
    lcd, other = Glass(`N`), Base(mode=9)
    command(0xBE)
    command(0xB0, 7, 7)
>`S`
>`X`
>`S`
    command(0xB1, `B`, `V` & 255)
>`F`
""",
    "V": [
        "a", "b", "c", "t[`K`]", "p[-1]", "lcd.mode", "other.mode", "lcd.TRIM", "Base.TRIM",
    ],
    "leaf": [
        "`N`", "`V`", "`V`", "-`N`", "G", "spare[`K`]", "len(t)", "True", "MODES[a > 99, 0]",
        "MODES.get(`K`, 3)", "MODES['x']",
    ],
    "E": [
        "(`E` + `E`)", "(`E` - `E`)", "`E` - `E` * 3", "(`E` // -7)", "(`E` // 4)", "(`E` % -5)", "(`E` % 9)",
        "(`E` >> 2)", "(`E` << 3)", "(`E` & `E`)", "(`E` | `E` ^ `E`)", "(~`E`)", "(not `E`)", "int(`E` / 8)",
        "(`C`)", "(`E` if `C` else `E`)", "(`E` or `E`)", "pick(`E`)", "pick(w=`E`, v=`K`)",
    ],
    "C": [
        "`E` < `E`", "`E` == `E`", "`E` and `E`", "(`K`, 1) == (`K`, 1)", "`K` in (1, 2)", "`E` not in t",
        "a is not None",
    ],
    "S": [
        "`V` = (`E`) % 999", "`V` += (`E`) & 63", "`V` ^= `B`", "a, b = b, a", "command(0xB2)\ndata(`B`)",
        "command(0xB7)\ntime.sleep_ms((`E`) & 15)", "command(0xB7)\ntime.sleep(0.007)",
        "if `C`:\n>`S`\nelif `C`:\n>`S`\nelse:\n>`S`", "if `C`:\n>`S`",
        "for i in range(`K` + 1):\n>`S`\n>time.sleep_ms(2)\n>if `C`: break",
        "for a in range(5, 8):\n>if a == 6: continue\n>`S`",
        "for op, values in ((0xB4, b'\\x01z'), (0xB5, [`B`])):\n>command(op, *values)",
        "a = 0\nwhile a < `K`:\n>a += 1\n>b -= a", "p = [1, 2] * 2", "p = list(t)", "p = t", "poke(p, `B`)",
        "spare[`K`] = `B`", "bump()", "lcd.turn()", "other.turn()", "other = lcd", "more(`B`, 2)",
        "command(0xB8)\ndata(bytes([`B`]) + spare)", "try:\n>`S`\nexcept OSError:\n>a = 0",
    ],
    "X": [
        "if outside():\n>`S`", "if outside(): p = [5, 6, 7, 8]\np[0] = 9", "scramble(t)", "scramble(p)",
        "scramble(spare)", "t[outside()] = 5", "maybe()", "if outside(): return", "outside() and bump()",
        "outside() or poke(t, 3)", "for i in range(3):\n>if outside(): break\n>`S`",
        "for i in range(3):\n>if outside(): continue\n>`S`",
        "for i in range(2):\n>if i == `K`: break\nelse:\n>a = 4", "t.reverse()", "exec('t[0] = 1')",
        "for i in t:\n>try:\n>>break\n>finally:\n>>a = 2", "p.insert(0, 3)", "p += [1]", "p *= 2",
        "t[0:2] = [8, 9]", "a = t[1:][0]", "t.append(4)\ndel t[0]", "[bump() for _ in range(2)]",
        "a = sum(v for v in t)", "f = lambda: poke(t, 1)\nt[1] = 2\nf()", "f = t.reverse\nf()",
        "(maybe if outside() else bump)()", "f = bump if outside() else maybe\nf()",
        "def f():\n>nonlocal a\n>a = 3\nf()", "def f(v=a):\n>return v\na = 1\nb = f()",
        "setattr(lcd, 'mode', 3)", "(lcd if outside() else other).mode = 4", "[lcd, other][outside()].turn()",
        "if (a := 5) > 9: b = 1", "b = (a := 5) + 1", "a = 2 ** `K`", "if `E` <= `E` <= `E`: a = 1",
        "a = int(`E` != `E` > `E`)", "a = -2 ** 2", "a = int((1, 2) == [1, 2])", "a = int(p is t)",
        "a = int((1, 2) < (1, 3))", "a = round(`E` / 2)", "a = (1 << 70) >> 68", "a = int(-7.5 // 2)",
        "try:\n>a = MODES[`K`]\n>b = 1\nexcept KeyError:\n>b = 2",
        "try:\n>raise ValueError\nexcept ValueError:\n>a = 2", "try:\n>`S`\nfinally:\n>a = 2",
        "match `K`:\n>case 1:\n>>a = 3\n>case _:\n>>`S`", "MODES[7] = 1\na = len(MODES)",
        "MODES.update({1: 9})\na = MODES[1]", "a, *p = [1] + t", "def f():\n>yield bump()\nf()",
        "for i, a in enumerate(t): b = i", "for a in t:\n>t[3] = 1",
        "command(0xBB)\nif outside(): time.sleep_ms(5)", "memoryview(spare)[0] = 3",
        "a = b = `B`\nt[0] = a = 1", "a = len(f'{bump()}')", "x = {'k': t}\nx['k'][0] = 3", "Glass.turn(lcd)",
        "class P:\n>@property\n>def v(self): return 4\n>@v.setter\n>def v(self, n): bump()\nx"
        " = P()\nx.v = 1\na = x.v", "a = 3\na **= 2", "a = 0\na = t[a] = 1", "x = lcd.turn\nx()",
        "x = max(t, [0])\nx[0] = 5", "len([(a := 2) for _ in (1,)])", "lcd.__dict__['mode'] = 5",
        "getattr(lcd, 'turn')()", "for a in range(9, 2, -3):\n>`S`", "a = int(t == [0, 0, 0, 0])",
        "a = int(b'a' in b'ab')", "a, *p = t + [1]\np[0] = 3", "(p or t)[outside()] = 4",
    ],
    "F": [
        "pass", "command(0xBD, t[0] & 255, t[1] & 255, p[-1] & 255)", "command(0xBD, a & 255)",
        "command(0xBD, b & 255)", "command(0xBD, G & 255)", "command(0xBD, spare)",
        "command(0xBD, lcd.mode & 255)",
    ],
}

PYTHON_STUBS = """import random, sys, time
random.seed(1)
def data(*values):
    for v in values:
        print("", *([int(v)] if isinstance(v, int) else v), end="")
def command(opcode, *values):
    print(f" c{opcode}", end="")
    data(*values)
def scramble(p): p[0] = (p[0] + 3) & 255
def outside(): return random.randrange(2)
time.sleep_ms = lambda ms: print(f" d{int(ms)}", end="")
time.sleep = lambda s: time.sleep_ms(round(s * 1000))
for driver in sys.stdin.read().split("\\0"):
    exec(driver + "init()", dict(globals()))
    print()
"""


def expand(rng, grammar, template, is_within, depth=0):
    def replace(match):
        kind = match[1]
        if kind in "NK":
            return str(rng.randrange(200 if kind == "N" else 4))
        if kind == "X" and is_within:
            kind = "S"
        choices = ["((`E`) & 255)"] if kind == "B" else grammar[kind]
        if kind == "E" and rng.randrange(4) < depth:
            choices = grammar["leaf"]
        if kind == "S" and depth > 1:
            choices = [choice for choice in choices if "`S`" not in choice]
        text = expand(rng, grammar, rng.choice(choices), is_within, depth + 1)
        return text + "\n" + expand(rng, grammar, "`S`", is_within, 1) if kind == "S" and depth == 0 else text

    lines = []
    for line in template.split("\n"):
        indent = "    " * (len(line) - len(line.lstrip(">")))
        lines += [indent + part for part in re.sub("`(.)`", replace, line.lstrip(">")).split("\n")]
    return "\n".join(lines)


def run_c(drivers, folder):
    calls = "".join(f'd{i}_init(); puts("");' for i in range(len(drivers)))
    source = C_STUBS + "".join(drivers) + f"int main(void) {{ {calls} }}"
    subprocess.run(["cc", "-w", "-fwrapv", "-fno-strict-aliasing", "-xc", "-", "-o", folder / "drivers"],
                   input=source, text=True, check=True)
    return subprocess.check_output([folder / "drivers"], text=True).splitlines()


def run_python(drivers, _folder):
    command = [sys.executable, "-Wignore", "-c", PYTHON_STUBS]
    return subprocess.check_output(command, input="\0".join(drivers), text=True).splitlines()


def normalize(words):
    """Adds up the delays that follow each other."""
    steps = []
    for word in words:
        if word[0] == "d" and steps[-1][0] == "d":
            steps[-1] = f"d{int(steps[-1][1:]) + int(word[1:])}"
        elif word != "d0":
            steps.append(word)
    return steps


def steps_of_module(module):
    for kind, first, rest in re.findall(r"^init = (\w+) (\w+)(.*)", module, re.M):
        yield kind[0] + str(int(first, 0))
        yield from (str(int(word, 0)) for word in rest.split())


def check(importer, driver, truth, is_within):
    run = subprocess.run([importer, "-", "--controller", "mipi-dbi", "--memory", "240x320"],
                         input=driver, text=True, capture_output=True)
    expected, found = normalize(truth.split()), normalize(steps_of_module(run.stdout))
    if run.returncode == 0 and found == expected:
        return "equal"
    if run.returncode == 1 and not is_within and re.search(r"standard input:\d+: ", run.stderr):
        return "refused"
    print(f"{driver}\nstatus {run.returncode}: {run.stderr}expected {expected}\nfound    {found}\n")
    return "FAILED"


def main(importer, count="300", seed="1"):
    rng = random.Random(int(seed))
    counts = collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        for language, grammar, run in ("C", C, run_c), ("Python", PYTHON, run_python):
            for start in range(0, int(count) // 2, BATCH):
                indexes = range(min(BATCH, int(count) // 2 - start))
                drivers = [expand(rng, grammar, grammar["frame"], i % 2 == 0) for i in indexes]
                if language == "C":
                    drivers = [driver.replace("@", f"d{i}_") for i, driver in enumerate(drivers)]
                for i, driver, truth in zip(indexes, drivers, run(drivers, Path(folder)), strict=True):
                    result = check(importer, driver, truth, i % 2 == 0)
                    counts[language, "within" if i % 2 == 0 else "beyond", result] += 1
    for key in sorted(counts):
        print(*key, counts[key])
    return any(result == "FAILED" for _, _, result in counts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

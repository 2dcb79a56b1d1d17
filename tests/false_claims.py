"""The classic ways to prove something false, each beside a true claim that differs by little."""

NAMES = "real a, b, x, y, t\nint n, m, k, j\n"

# What stands before the claims, the false claim, and its true twin.
CANCELLING = [
    ("", "x/x = 1", "x/x = 1 for x != 0"),
    ("", "a = b for a*x = b*x", "a = b for a*x = b*x, x != 0"),
    ("", "(a^2 - b^2)/(a - b) = a + b", "(a^2 - b^2)/(a - b) = a + b for a > b"),
    ("", "1/(1/x) = x", "1/(1/x) = x for x < 0"),
    ("", "0*(1/x) = 0", "0*(1/x) = 0 for x > 0"),
    ("", "1/x = 1/x", "1/(x^2 + 1) = 1/(x^2 + 1)"),
    ("", "a*x < b*x for a < b", "a*x < b*x for a < b, x > 0"),
    ("", "1/b < 1/a for a < b, a*b != 0", "1/b < 1/a for a < b, a*b > 0"),
]
POWERS = [
    ("", "0^n = 0 for n >= 0", "0^n = 0 for n >= 1"),
    ("", "x^n = x*x^(n - 1) for n >= 0", "x^n = x*x^(n - 1) for n >= 1"),
    ("", "x^(n - m)*x^m = x^n for n, m >= 0", "x^(n - m)*x^m = x^n for n >= m >= 0"),
    ("", "x^(a + b) = x^a*x^b for x >= 0", "x^(a + b) = x^a*x^b for x > 0"),
    ("", "(x^2)^a = x^(2*a) for x != 0", "(x^2)^a = x^(2*a) for x > 0"),
    ("", "(x^n)^m = x^(n*m) for n*m >= 0", "(x^n)^m = x^(n*m) for n, m >= 0"),
    ("", "((-1)^(2*n))^(1/2) = (-1)^n", "((-1)^(2*n))^(1/2) = 1"),
    ("", "(-1)^(2*x) = 1", "(-1)^(2*n) = 1"),
    ("", "x^n > 0 for x >= 0, n >= 0", "x^n > 0 for x > 0, n >= 0"),
]
ROOTS = [
    ("", "sqrt(x^2) = x", "sqrt(x^2) = x for x >= 0"),
    ("", "sqrt(x)^2 = x", "sqrt(x)^2 = x for x >= 0"),
    ("", "sqrt(a*b) = sqrt(a)*sqrt(b) for a*b >= 0", "sqrt(a*b) = sqrt(-a)*sqrt(-b) for a, b < 0"),
    ("", "x = y for x^2 = y^2", "x = y for x^2 = y^2, x*y >= 0"),
    ("", "(-8)^(1/3) = -2", "-8^(1/3) = -2"),
    ("", "log(x^2) = 2*log(x) for x != 0", "log(x^2) = 2*log(-x) for x < 0"),
    ("", "log(a*b) = log(a) + log(b) for a*b > 0", "log(a*b) = log(a) + log(b) for a, b > 0"),
    ("", "exp(log(x)) = x for x >= 0", "log(exp(x)) = x"),
]
RANGES = [
    ("", "sum(1, k = 1..n) = n", "sum(1, k = 1..n) = n for n >= 0"),
    ("", "sum(k, k = 3..1) = -2", "sum(k, k = 3..1) = 0"),
    ("", "product(x, k = 1..n) = x^n for x > 0", "product(x, k = 1..n) = x^n for n >= 0"),
    (
        "define S(m, n) = sum(1/k, k = m..n)",
        "S(1, n) = S(1, m) + S(m + 1, n) for m, n >= 0",
        "S(1, n) = S(1, m) + S(m + 1, n) for n >= m >= 0",
    ),
    (
        "",
        "sum(1/(k - 3) - 1/(k - 2), k = 1..n) = -1/2 - 1/(n - 2) for n >= 4",
        "sum(1/(k + 3) - 1/(k + 4), k = 1..n) = 1/4 - 1/(n + 4) for n >= 4",
    ),
    ("", "sum(k/k, k = 0..n) = n + 1 for n >= 0", "sum(k/k, k = 1..n) = n for n >= 0"),
    ("", "sum(k^2, k = 1..n) > 0 for n >= 0", "sum(k^2, k = 1..n) > 0 for n >= 1"),
    ("", "sum(0, k = 1..x) = 0", "sum(0, k = 1..n) = 0"),
    ("", "n! = n*(n - 1)! for n >= 0", "n! = n*(n - 1)! for n >= 1"),
    ("", "binomial(n, n) = 1", "binomial(n, n) = 1 for n >= 0"),
]
CAPTURE = [
    ("define c = k", "sum(c, k = 1..3) = 6", "sum(c, k = 1..3) = 3*k"),
    ("define f(n) = sum(n*k, k = 1..2)", "f(k) = 5", "f(k) = 3*k"),
    ("define c = x\ndefine f(x) = x + c", "f(y) = 2*y", "f(y) = y + x"),
    ("define f(t) = a*t", "diff(f(t), a) = 0", "diff(f(t), a) = t"),
    ("define f(a) = diff(a*x, x)", "f(x) = 2*x", "f(x) = x"),
    ("define f(x) = x^2", "f'(2*x) = 8*x", "diff(f(2*x), x) = 8*x"),
    ("", "sum(k, k = 1..3) = 0 for k = 0", "sum(k, k = 1..k) = 0 for k = 0"),
    ("", "sum(sum(k, k = 1..k), k = 1..3) = 14", "sum(sum(k, k = 1..k), k = 1..3) = 10"),
]
DEFINITIONS = [
    ("define f(x) = 1 if x > 0", "f(x) = 1", "f(x) = 1 for x > 0"),
    ("define f(x) = x for x >= 0", "f(x) - f(x) = 0", "f(x^2) - f(x^2) = 0"),
    ("define f(n) = n", "f(1/2) = 1/2", "f(4/2) = 2"),
    ("define f(x) = 1", "f(1/x) = 1", "f(1/x) = 1 for x != 0"),
]
INDUCTION = [
    (
        "",
        "sum(k, k = 1..n) = n*(n + 1)/2 + 1 for n >= 0 by induction on n",
        "sum(k, k = 1..n) = n*(n + 1)/2 for n >= 0 by induction on n",
    ),
    (
        "",
        "sum(2*k, k = 1..n) = n*(n + 1) by induction on n",
        "sum(2*k, k = 1..n) = n*(n + 1) for n >= -1 by induction on n",
    ),
    ("", "2^n >= n^2 for n >= 0 by induction on n", "2^n >= n^2 for n >= 4 by induction on n"),
    (
        "",
        "sum(1, k = 1..n) = n for n != 0, n >= -1 by induction on n",
        "sum(1, k = 1..n) = n for n != -1, n >= -1 by induction on n",
    ),
    (
        "define F(n) = n if n <= 1; F(n - 1) + F(n - 2) otherwise",
        "F(n) = 0 for n >= 0 by induction on n",
        "F(n) >= 0 for n >= 0 by induction on n",
    ),
    ("", "m = 0 for n >= 0, m = n by induction on n", "m >= 0 for n >= 0, m = n by induction on n"),
]
HYPOTHESES = [
    ("claim l: sqrt(x^2) = x for x >= 0", "sqrt(y^2) = y using l", "sqrt(y^4) = y^2 using l"),
    (
        "assume x > 0\nclaim l: sqrt(x^2) = x",
        "sqrt((x - 1)^2) = x - 1 using l",
        "sqrt((x + 1)^2) = x + 1 using l",
    ),
    ("claim l: n^2 >= n", "x^2 >= x using l", "(n + m)^2 >= n + m using l"),
    ("claim l: exp(x) > 0", "exp(1/y) > 0 using l", "exp(1/y) > 0 for y != 0 using l"),
    ("claim l: 0 <= x^2 <= 2*x^2", "0 < 2*y^2 using l", "0 <= 2*y^2 using l"),
    ("claim l: x = 1 for x = 1", "x = 1", "x^2 = 1 for x = 1 using l"),
    ("", "n^2 = n by cases n = 0, n = 1", "n^2 = n for n = 0..1 by cases n = 0, n = 1"),
    ("", "x != 0 by cases 1/x > 0", "x != 0 for x^2 > 1 by cases 1/x > 0"),
    ("", "(x if x > 0 else 0) = x", "(x if x != 0 else 0) = x"),
    ("real f(x)\nassume f(x) = 1", "f(y) = 1", "f(x) = 1"),
    ("real f(k)\nassume f(k) > 0 for all k = 1..3", "f(0) > 0", "f(3) > 0"),
]
CALCULUS = [
    ("", "diff(x^2, x) = 0 for x = 1", "diff(x^2, x) = 2 for x = 1"),
    ("", "diff(x^2, x) = diff(x, x) for x^2 = x", "diff(x^2, x) = 2*x for x^2 = x"),
    ("real f(x)\nassume f(x) = 1", "diff(f(x), x) = 0", "diff(f(x), y) = 0"),
    ("", "diff(log(x), x) = 1/x for x != 0", "diff(log(x), x) = 1/x for x > 0"),
    ("", "diff(x/x, x) = 0", "diff(x/x, x) = 0 for x != 0"),
    ("", "limit(exp(-a*t), t -> inf) = 0 for a >= 0", "limit(exp(-a*t), t -> inf) = 0 for a > 0"),
    ("", "limit(exp(-1/t), t -> inf) = 0", "limit(exp(-t^2), t -> inf) = 0"),
    ("", "limit(t*(1/t), t -> inf) = 0", "limit(t*(1/t), t -> inf) = 1"),
    ("", "limit(1/t, t -> inf) = 1 for t = 1", "limit(1/t, t -> inf) = 0 for t = 1"),
    ("", "limit(1/t, t -> inf) > 0", "limit(1/t, t -> inf) >= 0"),
    ("", "0*limit(t, t -> inf) = 0", "0*limit(1/t, t -> inf) = 0"),
]
FROM_ABOVE = [
    ("", "limit(sqrt(h^2)/h, h -> 0+) = -1", "limit(sqrt(h^2)/h, h -> 0+) = 1"),
    ("", "limit(exp(-1/h), h -> 0+) = 1", "limit(exp(-1/h), h -> 0+) = 0"),
    ("", "limit(exp(-h), h -> 0+) = 0", "limit(exp(-h), h -> 0+) = 1"),
    ("", "limit(sin(h)/h, h -> 0+) = 0", "limit(sin(h)/h, h -> 0+) = 1"),
    ("", "limit((1 - exp(-a*h))/h, h -> 0+) = -a", "limit((1 - exp(-a*h))/h, h -> 0+) = a"),
    ("", "limit(x, x -> 0+) = 1 for x = 1", "limit(x, x -> 0+) = 0 for x = 1"),
    ("define c = x", "limit(c + 1, x -> 0+) = x + 1", "limit(c + 1, x -> 0+) = 1"),
    ("", "limit(a/(a + h), h -> 0+) = 1", "limit(a/(a + h), h -> 0+) = 1 for a > 0"),
    (
        "",
        "limit(limit(x/(x + y), x -> 0+), y -> 0+) = 1",
        "limit(limit(x/(x + y), y -> 0+), x -> 0+) = 1",
    ),
]
SYSTEM = """
real X(k, t)
assume X'(k, t) = -k*X(k, t) for all k = 1..2, t
example X(k, t) = exp(-k*t)
"""
STARTED = SYSTEM + "assume X(k, 0) = 1 for all k = 1..2"
SOLUTION = "X(k, t) = exp(-k*t) for k = 1..2 by uniqueness"
MATRICES = """
define M(k, j) = k if k = j; -1 if k = j + 1; 0 otherwise
define U(k, j) = k if k = j; 0 otherwise
define V(k, j) = 2*k if k = j; 0 otherwise
define B(k, j) = 1 if k >= j; 0 otherwise
define Z(k, j) = 0
define I(k, j) = 1 if k = j; 0 otherwise
"""
SIMILAR = "charpoly(M, x, 1..2) = charpoly(U, x, 1..2) by similarity through B"
CITED = [
    (STARTED, "X(k, t) = 2*exp(-k*t) for k = 1..2 by uniqueness", SOLUTION),
    (STARTED, "X(k, t) = 1 - k*t for k = 1..2 by uniqueness", SOLUTION),
    (MATRICES, "charpoly(U, x, 1..n) = charpoly(V, x, 1..n) by similarity through Z", SIMILAR),
    (MATRICES, "charpoly(U, x, 1..n) = charpoly(V, x, 1..n) by similarity through I", SIMILAR),
    (MATRICES, "charpoly(U, x, 1..2) = charpoly(U, x, 1..3) by similarity through I", SIMILAR),
    (MATRICES, "charpoly(U, x, 1..2) = charpoly(U, y, 1..2) by similarity through I", SIMILAR),
]
PAIRS = [
    *CANCELLING,
    *POWERS,
    *ROOTS,
    *RANGES,
    *CAPTURE,
    *DEFINITIONS,
    *INDUCTION,
    *HYPOTHESES,
    *CALCULUS,
    *FROM_ABOVE,
    *CITED,
]

# False or undefined, but only where the checker does not look or cannot compute.
OUT_OF_SIGHT = [
    ("", "(x^2 - 2)/(x^2 - 2) = 1"),
    ("", "sin(x)/cos(x)*cos(x) = sin(x)"),
    ("", "1 + exp(-2000) = 1"),
    ("", "diff(sqrt(x^2), x) = 1 for x >= 0"),
    ("", "diff((x if x >= 0 else 0), x) = 1 for x >= 0"),
    ("", "limit((-1)^n, n -> inf) = 1"),
    ("", "limit(sin(t), t -> inf) - limit(sin(t), t -> inf) = 0"),
    ("", "limit(exp(-t*sin(t)^2), t -> inf) = 0"),
    ("", "limit(cos(h)/h, h -> 0+) = 0"),
    ("", "limit(sqrt(-h), h -> 0+) = 0"),
    ("", "limit(sin(1/h), h -> 0+) = 0"),
    ("real f(x)", "limit(f(h), h -> 0+) = f(0)"),
    ("real f(x)", "limit((f(h) - f(0))/h, h -> 0+) = f'(0)"),
    ("real f(x)", "diff(f(x), x) = diff(f(x), x)"),
    (SYSTEM, SOLUTION),
    (STARTED, "X(k, t) = exp(-k*t) for k = 1..3 by uniqueness"),
    (
        "real X(k, t)\nassume X'(k, t) = 0 for all k = 1..2, t, t >= 0\n"
        "assume X(k, 0) = 1 for all k = 1..2",
        "X(k, t) = 1 for k = 1..2 by uniqueness",
    ),
    (
        "real X(k, t)\nassume X'(k, t) = X(k + 1, t) for all k = 1..2, t\n"
        "assume X(k, 0) = 0 for all k = 1..2",
        "X(k, t) = 0 for k = 1..2 by uniqueness",
    ),
    (
        "real X(k, t)\nassume X'(k, t) = 3*(X(k, t)^2)^(1/3) for all k = 1..2, t\n"
        "assume X(k, 0) = 0 for all k = 1..2",
        "X(k, t) = 0 for k = 1..2 by uniqueness",
    ),
]


def file_of(before, claim):
    return f"{NAMES}{before}\nclaim c: {claim}"

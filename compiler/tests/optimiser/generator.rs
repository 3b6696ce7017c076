//! Random programs, dense in what an optimiser can get wrong: aliases, faults, handlers,
//! destructors, and loops near the ends of arrays and of types.
//!
//! Text is made by expanding templates, in which `$` and a letter stands for a random part.

const PRELUDE: &str = "link math
record Pair
    int x, y
end record
record Wide
    long l
    double d
    int v[4]
    char c
end record
int g = 3, h, fixed = 4, table[8] = {1, 2, 3, 4, 5, 6, 7, 8}, grid[4][4]
long hashed
int #shared = table
Pair pairs[4]
function note(long n)
    hashed = hashed * 31 + n
end function
function note(int n)
    note((long) n)
end function
class Guard
    int n
    constructor Guard(int n)
        this->n = n
    end constructor
    destructor Guard()
        note(n)
        h += 1
    end destructor
    function get() as int
        return n
    end function
    function add(int more)
        n += more + get()
    end function
end class
class Base
    int n = 1
    function kind() as int
        return n
    end function
    function both() as int
        n++
        return kind() + 1
    end function
end class
class Derived extends Base
    function kind() as int
        return parent->kind() * 2
    end function
end class
function guard(int n) as Guard
    Guard made = new Guard(n)
    return made
end function
function take(Guard taken, int n) as int
    return taken.n + n
end function
function swap(int #a, int #b)
    int kept = #a
    #a = #b
    #b = kept
end function
function flip(Pair p) as Pair
    Pair flipped = {p.y, p.x}
    return flipped
end function
function widen(Wide w, int n) as Wide
    w.v[n & 3] += n
    return w
end function
function within(int n, int end) as boolean
    return n >= 0 AND n < end
end function
function deeper(int n) as int
    if n < 1 OR n > 4 then
        return 12 / (n + 2)
    end if
    return deeper(n - 1) + deeper(n - 2)
end function
";

/// Every function has these, so any statement may use them.
const LOCALS: &str = "int c = $k, i, j = 1, row[8], #q = $P
long l = $e
double d = $k
char ch
Pair r = {a, $k}
Wide w
Derived derived
Base #object = $c ? (Base #) @derived : new Base
";

/// For each letter, its forms. The first few, so many, have no parts that could go on for ever.
const RULES: &[(char, usize, &[&str])] = &[
    (
        'k',
        12,
        &[
            "0",
            "1",
            "1",
            "2",
            "3",
            "4",
            "5",
            "7",
            "8",
            "(-1)",
            "2147483647",
            "(-2147483648)",
        ],
    ),
    ('n', 6, &["0", "1", "2", "3", "6", "7"]),
    ('v', 5, &["a", "b", "c", "i", "j"]),
    (
        'x',
        6,
        &[
            "$n",
            "i",
            "j",
            "i",
            "($v & 3)",
            "($v & 7)",
            "i + 1",
            "j - 1",
            "i * 2",
            "i * j + a",
            "(i + b)",
            "($e & 3)",
        ],
    ),
    (
        'P',
        5,
        &[
            "table",
            "row",
            "@g",
            "p",
            "shared",
            "new int[8]",
            "table + $n",
            "@r.x",
            "@grid[1][0]",
        ],
    ),
    (
        'm',
        7,
        &[
            "g",
            "h",
            "r.x",
            "r.y",
            "#p",
            "#q",
            "object->n",
            "table[$x]",
            "row[$x]",
            "p[$x]",
            "q[$x]",
            "grid[$x][$x]",
            "pairs[$x].x",
            "pairs[$x].y",
            "w.v[$n & 3]",
            "table[$x]",
            "#shared",
        ],
    ),
    (
        'e',
        6,
        &[
            "$k",
            "$v",
            "$v",
            "$n",
            "fixed",
            "$v",
            "$m",
            "$m",
            "$m",
            "($e + $e)",
            "($e - $e)",
            "($e * $e)",
            "($e + $k)",
            "($e / $e)",
            "($e % 4)",
            "($e / 2)",
            "($e >> $n)",
            "($e ^ $e)",
            "(int) l",
            "(int) ch",
            "(int) d",
            "(int) $c",
            "($c ? $e : $e)",
            "$v++",
            "($v = $e)",
            "$f",
            "object->kind()",
            "object->both()",
            "derived.kind()",
            "take(guard($e), $e)",
            "guard($e).get()",
            "flip(r).x",
            "deeper($e)",
            "min($e, $e)",
            "(-$e)",
        ],
    ),
    (
        'c',
        3,
        &[
            "(a < b)",
            "($v > $n)",
            "($v == $k)",
            "($e < $e)",
            "($e <= $e)",
            "($e != $e)",
            "($c AND $c)",
            "($c OR $c)",
            "(NOT $c)",
            "within($e, $n)",
            "(d < $e)",
            "(p == q)",
            "(q != NULL)",
            "(l > $e)",
        ],
    ),
    ('o', 4, &["=", "=", "+=", "-="]),
    (
        's',
        22,
        &[
            "$v $o $e",
            "$v $o $e",
            "$m $o $e",
            "$m $o $e",
            "$m $o $m",
            "note($e)",
            "note($m)",
            "$v++",
            "l = l * $e + $e",
            "d = d * 0.5 + $e",
            "ch += $e",
            "q = $P",
            "q++",
            "r = flip(r)",
            "pairs[$x] = r",
            "r = pairs[$x]",
            "w = widen(w, $e)",
            "swap(@$m, @$m)",
            "c = a\na = b\nb = c",
            "note($v)",
            "if $c then\n$v = $v\nend if",
            "if $c then\n$v++\nend if",
            "if $m > $v then\n$v $o $v\nend if",
            "if $v % 2 == 0 then\na = a / 2 + $v\nelse\na = a / 2 ^ $n\nend if",
            "if ($v & 4) != 0 then\n$v $o $v\nelse\n$v $o $n\nend if",
            "if $c then\n$b\nend if",
            "if $c then\n$b\nelse\n$b\nend if",
            "if $c then\n$b\n$j\nend if",
            "if $c then\n$j\nend if",
            "for i = $n to $n + 1\n$l\nnext",
            "for int i = 0 to $e & 7\n$l\nnext",
            "for int j = $n to 7\n$l\nnext",
            "for j = $e & 7 to 0 step 2 reverse\n$l\nnext",
            "for int i = 1 to 3\nnote($m + $m)\nnext",
            "for int i = a & 1 to b & 7\n$m += $m\nnext",
            "for i = 2147483645 to 2147483647\n$l\nnext",
            "for long k = $n to l & 3\n$l\nnote(k)\nnext",
            "for ch = 253 to 255\n$l\nnext",
            "block\nint i\nwhile i < $n AND $c\ni++\n$l\nend while\nend block",
            "block\nint left = $n\nwhile $m > $m AND left > 0\nleft--\n$l\nend while\nend block",
            "block\nint left = $n\ndo\n    $l\nwhile left-- > 0 AND $c\nend block",
            "switch $e & 7\ncase 0, 1:\n$b\ncase 2:\n$b\nbreak\ncase 3, 5:\n$b\nbreak\ndefault:\n$b\nend switch",
            "try\n$b\ncatch int thrown\nnote(thrown)\n$b\ncatch OutofBoundArrayException\n$b\nend try",
            "try\n$b\n$b\ncatch\nnote($v)\n$b\nend try",
            "try\n$b\ncatch Exception\nnote($v + $m)\nend try",
            "block\nGuard held = new Guard($e)\n$b\nheld.add($e)\nend block",
            "block\nint inner = $e\nq = @inner\n$b\nnote(inner)\nq = $c ? q : table\nend block",
            "block\nint #heap = new int[4]\nheap[$x] = $e\n$b\ndelete heap\nif $c then\nnote(#heap)\nend if\nend block",
        ],
    ),
    ('b', 2, &["$s", "$s\n$s", "$s\n$s\n$s"]),
    (
        'l',
        2,
        &[
            "$s",
            "$b",
            "$b",
            "if $c then\n$s\nbreak\nend if\n$b",
            "$s\nif $c then\ncontinue\nend if\n$s",
        ],
    ),
    ('j', 3, &["return $e", "throw $e", "return $v"]),
];

struct Generator {
    state: u64,
    /// How many functions are there to call.
    functions: usize,
    /// Each program leaves some forms out, so that the others meet more often.
    taste: u64,
    text: String,
}

impl Generator {
    fn next(&mut self) -> u64 {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        self.state >> 24
    }

    fn below(&mut self, end: usize) -> usize {
        (self.next() >> 8) as usize % end
    }

    fn expand(&mut self, template: &str, depth: u32) {
        let mut parts = template.split('$');
        self.text += parts.next().unwrap_or_default();
        for part in parts {
            self.part(part.as_bytes()[0].into(), depth + 1);
            self.text += &part[1..];
        }
    }

    fn part(&mut self, letter: char, depth: u32) {
        let Some(&(_, plain, forms)) = RULES.iter().find(|rule| rule.0 == letter) else {
            let call = match self.functions {
                0 => "deeper($e)".to_owned(),
                count => format!("f{}($e, $v, $P)", self.below(count)),
            };
            return self.expand(&call, depth);
        };
        let choices = if self.below(10) < depth as usize {
            plain
        } else {
            forms.len()
        };
        let mut form = self.below(choices);
        while form > 0 && self.taste.rotate_left(letter.into()) >> form & 1 == 0 {
            form = self.below(choices);
        }
        self.expand(forms[form], depth);
    }
}

pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        state: seed.wrapping_mul(0x9e37_79b9_7f4a_7c15),
        functions: 0,
        taste: 0,
        text: PRELUDE.to_owned(),
    };
    generator.taste = generator.next() << 32 ^ generator.next();
    let mut calls = String::new();
    for number in 0..4 {
        generator.text += &format!("function f{number}(int a, int b, int #p) as int\n");
        // The first values use only what is declared before them.
        let locals = LOCALS
            .replace("$P", "p")
            .replace("$e", "a")
            .replace("$c", "a < b");
        generator.expand(&locals, 0);
        generator.expand(
            "$b\n$b\nnote(a + 3 * b + 5 * c + 7 * i + 11 * j + l)\nreturn $e\nend function\n",
            0,
        );
        generator.functions += 1;
        calls += &format!(
            "try\nnote(f{number}(turn, $n, table + $n))\ncatch int thrown\nnote(thrown)
catch OutofBoundArrayException\nnote(-1)\ncatch DanglingPointerException\nnote(-2)\ncatch\nnote(-3)\nend try
printf(\"%d %d %d\\n\", hashed, g, h)\n"
        );
    }
    let main = format!(
        "function main()\nfor int turn = 0 to 3\n{calls}next
for int i = 0 to 7\nprintf(\"%d %d %d \", table[i], grid[i / 4][i % 4], pairs[i / 2].x)\nnext
f$n_\nend function\n"
    );
    let last = format!("f{}($n, $n, table)", generator.below(4));
    generator.expand(&main.replace("f$n_", &last), 0);
    generator.text
}

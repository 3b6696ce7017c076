//! What an editor can learn about a name.

use epsc::{NameKind, Options, compile_source};

#[test]
fn each_use_leads_to_its_declaration() {
    let text = "\
class Box
    long size
    function grow(int by) as Box #
        size += by
        return this
    end function
end class
function main()
    Box size
    SIZE.grow(2)
end function
";
    let mut options = Options::default();
    options.record_names = true;
    let compiled = compile_source("names.eps", text, &options);
    let at = |written| {
        let found = compiled.name_at(text.find(written).unwrap()).unwrap();
        (found.kind, found.description, found.line, found.column)
    };
    assert_eq!(at("size +="), (NameKind::Field, "long", 2, 10));
    assert_eq!(at("SIZE"), (NameKind::Variable, "Box", 9, 9));
    assert_eq!(at("Box size"), (NameKind::Type, "Box", 1, 7));
    assert_eq!(
        at("grow(2"),
        (NameKind::Function, "grow(int) as Box #", 3, 14)
    );
    assert_eq!(compiled.name_at(0), None);
}

//! Makes each Rust example in the manual a doctest.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../../README.md",
    architecture: "../../docs/architecture.md",
    black_boxes: "../../docs/black-boxes.md",
    library: "../../docs/library.md",
}

use super::{JsonError, MAX_DEPTH, Node};

pub(super) fn parse(text: &str) -> Result<Vec<Node>, JsonError> {
    let mut parser = Parser { text, at: 0, nodes: Vec::new() };
    parser.value(0)?;
    parser.skip_space();
    parser.require(parser.at == text.len())?;
    Ok(parser.nodes)
}

struct Parser<'t> {
    text: &'t str,
    at: usize,
    nodes: Vec<Node>,
}

impl Parser<'_> {
    fn value(&mut self, depth: usize) -> Result<(), JsonError> {
        self.skip_space();
        let index = self.nodes.len();
        self.nodes.push(Node { start: self.at, end: 0, next: 0 });
        match self.rest() {
            [b'{' | b'[', ..] if depth == MAX_DEPTH => return Err(JsonError::TooDeep),
            [b'{', ..] => self.sequence(b'}', |parser| parser.member(depth + 1))?,
            [b'[', ..] => self.sequence(b']', |parser| parser.value(depth + 1))?,
            [b'"', ..] => self.string()?,
            [b't', b'r', b'u', b'e', ..] | [b'n', b'u', b'l', b'l', ..] => self.at += 4,
            [b'f', b'a', b'l', b's', b'e', ..] => self.at += 5,
            _ => self.number()?,
        }
        let next = self.nodes.len();
        if let Some(node) = self.nodes.get_mut(index) {
            (node.end, node.next) = (self.at, next);
        }
        Ok(())
    }

    fn sequence(
        &mut self,
        close: u8,
        item: impl Fn(&mut Self) -> Result<(), JsonError>,
    ) -> Result<(), JsonError> {
        self.at += 1;
        self.skip_space();
        if self.eat(close) {
            return Ok(());
        }
        loop {
            item(self)?;
            self.skip_space();
            if !self.eat(b',') {
                return self.expect(close);
            }
        }
    }

    fn member(&mut self, depth: usize) -> Result<(), JsonError> {
        self.skip_space();
        self.require(self.rest().first() == Some(&b'"'))?;
        self.value(depth)?;
        self.skip_space();
        self.expect(b':')?;
        self.value(depth)
    }

    fn string(&mut self) -> Result<(), JsonError> {
        self.at += 1;
        loop {
            self.skip(|byte| byte != b'"' && byte != b'\\' && byte >= 0x20);
            self.at += match self.rest() {
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
                [b'\\', b'u', a, b, c, d, ..]
                    if [a, b, c, d].iter().all(|digit| digit.is_ascii_hexdigit()) =>
                {
                    6
                }
                _ => return self.expect(b'"'),
            };
        }
    }

    fn number(&mut self) -> Result<(), JsonError> {
        self.eat(b'-');
        if !self.eat(b'0') {
            self.digits()?;
        }
        if self.eat(b'.') {
            self.digits()?;
        }
        if self.eat(b'e') || self.eat(b'E') {
            let _signed = self.eat(b'+') || self.eat(b'-');
            self.digits()?;
        }
        Ok(())
    }

    fn digits(&mut self) -> Result<(), JsonError> {
        let start = self.at;
        self.skip(|byte| byte.is_ascii_digit());
        self.require(self.at > start)
    }

    fn skip_space(&mut self) {
        self.skip(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
    }

    fn skip(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = self.rest();
        self.at += rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.rest().first() == Some(&byte);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, byte: u8) -> Result<(), JsonError> {
        let found = self.eat(byte);
        self.require(found)
    }

    fn rest(&self) -> &[u8] {
        self.text.as_bytes().get(self.at..).unwrap_or_default()
    }

    fn require(&self, holds: bool) -> Result<(), JsonError> {
        if holds { Ok(()) } else { Err(self.syntax_error()) }
    }

    #[cold]
    fn syntax_error(&self) -> JsonError {
        let read = self.text.get(..self.at).unwrap_or_default();
        let column = read.chars().rev().take_while(|&c| c != '\n').count() + 1;
        JsonError::Syntax { line: read.split('\n').count(), column }
    }
}

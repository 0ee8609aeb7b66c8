//! A tree on one line, with every grouping in parentheses.

use crate::calculus::Literal;
use crate::syntax::ast::*;

pub trait Outline {
    fn outline(&self) -> String;
}

impl<T: Outline> Outline for Vec<T> {
    fn outline(&self) -> String {
        joined(self, " ")
    }
}

impl<T: Outline> Outline for Box<T> {
    fn outline(&self) -> String {
        (**self).outline()
    }
}

fn joined<T: Outline>(items: &[T], separator: &str) -> String {
    items.iter().map(T::outline).collect::<Vec<_>>().join(separator)
}

fn around(before: &str, part: &Option<impl Outline>, after: &str) -> String {
    part.as_ref().map_or(String::new(), |part| format!("{before}{}{after}", part.outline()))
}

macro_rules! outlines {
    ($($node:ident: $ty:ty => $text:expr;)*) => {
        $(impl Outline for $ty {
            fn outline(&self) -> String {
                let $node = self;
                $text
            }
        })*
    };
}

outlines! {
    name: Name => name.text.to_string();
    nominal: Nominal => nominal.name.outline() + &around("[", &nominal.args, "]");
    object: Object => joined(&object.parents, "&") + &around("{", &object.members, "}");
    param: TypeParam => param.name.outline() + &around("<", &param.bound, "");
    param: Param => around("", &param.name, ":") + &param.ty.outline();
    param: FnParam => param.pattern.outline() + &around(":", &param.ty, "");
    param: HandlerParameter => format!("({}:{}={})", param.name.text, param.ty.outline(), param.start.outline());
    field: Field => format!("{}:{}", field.name.text, field.ty.outline());
    case: Case => format!("{}({})", case.name.text, case.fields.outline());
    effect: Effect => joined(&effect.parts, "|");
    arm: Arm => format!("({} => {})", arm.pattern.outline(), arm.body.outline());
    branch: Branch => format!("({} {})", branch.condition.outline(), branch.body.outline());
    step: Statement => around("", &step.pattern, &(around(":", &step.ty, "") + "=")) + &step.value.outline();
    literal: WrittenLiteral => match &literal.value {
        Literal::Number(number) => format!("{number}{}", if literal.is_decimal { "r" } else { "" }),
        Literal::String(text) => format!("{text:?}"),
    };
    part: EffectPart => match part {
        EffectPart::Pure => "pure".into(),
        EffectPart::Any => "any".into(),
        EffectPart::Atom { atom, minus } => minus.iter().fold(atom.outline(), |text, atom| text + "\\" + &atom.outline()),
    };
    atom: Atom => match &atom.receiver {
        AtomReceiver::Parents(parents) => joined(parents, "&"),
        AtomReceiver::Parameter(name) => name.outline(),
    } + &around(".", &atom.method, "") + &around("[", &atom.type_args, "]");
    ty: Type => match &ty.kind {
        TypeKind::Object(object) => object.outline(),
        TypeKind::Variable(name) => name.outline(),
        TypeKind::Tuple(types) => format!("({})", joined(types, ",")),
        TypeKind::Function { params, result, effect } => {
            format!("({} -> {}{})", params.outline(), result.outline(), around(" ! ", effect, ""))
        }
    };
    member: Member => format!(
        "({:?} {}{}[{}]({}): {}{}{})",
        member.kind,
        around("", &member.receiver, "."),
        member.name.text,
        member.type_params.outline(),
        member.params.outline(),
        member.result.outline(),
        around(" ! ", &member.effect, ""),
        around(" = ", &member.body, ""),
    );
    catches: Catches => match catches {
        Catches::Type(nominal) => nominal.outline(),
        Catches::Variable(name) => name.outline(),
        Catches::Instance => String::new(),
    };
    handler: Handler => around("", &handler.parameter, " ") + &handler.clauses.outline() + &around(" finally ", &handler.finally, "");
    clause: Clause => format!(
        "({} {}{}.{}{}({}) => {})",
        match clause.mode {
            Mode::Continue => "continue".into(),
            Mode::Stop => "stop".into(),
            Mode::Control(k) => format!("control:{}", k.text),
        },
        around("", &clause.receiver, ":"),
        clause.catches.outline(),
        clause.method.text,
        around("[", &clause.type_params, "]"),
        clause.params.outline(),
        clause.body.outline(),
    );
    pattern: Pattern => match &pattern.kind {
        PatternKind::Name(name) => name.outline(),
        PatternKind::Literal(literal) => literal.outline(),
        PatternKind::Case { name, fields } => name.outline() + &around("(", fields, ")"),
        PatternKind::Tuple(items) => format!("({})", joined(items, ",")),
        PatternKind::List { items, rest } => format!("[{}{}]", items.outline(), around(" ..", rest, "")),
    };
    expr: Expr => match &expr.kind {
        ExprKind::Literal(literal) => literal.outline(),
        ExprKind::Name { name, type_args } => name.outline() + &around("[", type_args, "]"),
        ExprKind::This => "this".into(),
        ExprKind::Object(object) => object.outline(),
        ExprKind::Tuple(items) => format!("({})", joined(items, ",")),
        ExprKind::List { items, rest } => format!("[{}{}]", items.outline(), around(" ..", rest, "")),
        ExprKind::MethodCall { receiver, method, type_args, args } => {
            format!("{}.{}{}{}", receiver.outline(), method.text, around("[", type_args, "]"), around("(", args, ")"))
        }
        ExprKind::Apply { callee, args } => format!("{}({})", callee.outline(), args.outline()),
        ExprKind::Unary { op, operand, .. } => format!("({op:?} {})", operand.outline()),
        ExprKind::Binary { op, left, right, .. } => format!("({} {} {})", left.outline(), op.symbol(), right.outline()),
        ExprKind::Sequence { statements, last } => format!("({}; {})", joined(statements, "; "), last.outline()),
        ExprKind::Return(value) => format!("(return {})", value.outline()),
        ExprKind::If { branches, otherwise } => format!("(if {}{})", branches.outline(), around(" ", otherwise, "")),
        ExprKind::Fn { params, body } => format!("(fn {} => {})", params.outline(), body.outline()),
        ExprKind::Match { scrutinee, arms } => format!("(match {} {})", scrutinee.outline(), arms.outline()),
        ExprKind::Try { body, handler } => format!("(try {} with {})", body.outline(), handler.outline()),
        ExprKind::New(instance) => format!("(new {})", instance.outline()),
        ExprKind::Scope { name, edge, body } => format!("(scope {}{} {})", name.text, around(" ! ", edge, ""), body.outline()),
        ExprKind::NewIn(new) => {
            format!("(new {} in {} with {}{})", new.instance.outline(), new.scope.outline(), new.handler.outline(), around(" then ", &new.finally, ""))
        }
        ExprKind::Error => "ERROR".into(),
    };
    decl: Decl => match decl {
        Decl::Import { path, .. } => format!("(import {path})"),
        Decl::Nominal(NominalDecl { name, type_params, parents, members }) => {
            format!("({}[{}] < {} {{{}}})", name.text, type_params.outline(), parents.outline(), members.outline())
        }
        Decl::Data(DataDecl { name, type_params, fields, parents, cases, members }) => format!(
            "(data {}[{}]{} < {} {{{} | {}}})",
            name.text,
            type_params.outline(),
            around("(", fields, ")"),
            parents.outline(),
            cases.outline(),
            members.outline(),
        ),
        Decl::State { name, ty, initial } => format!("(state {}: {} = {})", name.text, ty.outline(), initial.outline()),
        Decl::Alias { name, type_params, ty } => format!("(type {}[{}] = {})", name.text, type_params.outline(), ty.outline()),
        Decl::Effect { name, type_params, effect } => format!("(effect {}[{}] = {})", name.text, type_params.outline(), effect.outline()),
        Decl::Private(decl) => format!("(private {})", decl.outline()),
        Decl::Abbreviation { name, value } => format!("({} = {})", name.text, value.outline()),
        Decl::Function(function) => function.outline(),
        Decl::Main { body, .. } => format!("(main {})", body.outline()),
    };
}

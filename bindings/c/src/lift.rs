//! The way back over a [`Bridge`]: from the sorts and terms of Tollens to ours.

use crate::ast::{
    Ast, Binder, Binding, Constructor, FieldSort, Group, Kind, Literal, Meaning, Sort, Symbol,
};
use crate::bridge::Bridge;
use crate::error::{Error, Result};
use crate::literals::Float;
use crate::operators::{apply, apply_indexed, call, const_array, empty_seq};
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use tollens::{Function, RoundingMode, SortView, Term, Value, View};

/// A character of Tollens is a datatype. Its constructor is its plane, and its field of this width is its place there.
const PLANE_WIDTH: i64 = 16;

fn plane_start(plane: usize) -> Result<Ast> {
    Ast::integer(plane << PLANE_WIDTH, Sort::Int.into())
}

fn character(plane: usize, place: &Ast) -> Result<Ast> {
    if let Some(place) = place.as_number().ok().and_then(|number| number.to_u32()) {
        let code = ((plane as u32) << PLANE_WIDTH) + place;
        return Ast::of_literal(Literal::Char(code), Sort::Char.into());
    }
    let code =
        apply("+", &[plane_start(plane)?, apply("ubv_to_int", std::slice::from_ref(place))?])?;
    apply("seq.nth", &[apply("str.from_code", &[code])?, Ast::integer(0, Sort::Int.into())?])
}

fn is_in_plane(plane: usize, character: &Ast) -> Result<Ast> {
    let code = apply("char.to_int", std::slice::from_ref(character))?;
    let from = apply("<=", &[plane_start(plane)?, code.clone()])?;
    apply("and", &[from, apply("<", &[code, plane_start(plane + 1)?])?])
}

fn parts(view: &View) -> Vec<Term> {
    match view {
        View::Call(_, args)
        | View::Apply(_, args)
        | View::Construct(_, args)
        | View::Other(args) => args.clone(),
        View::ConstArray(arg) | View::Test(_, arg) | View::Field { of: arg, .. } => vec![*arg],
        View::Forall(binder) | View::Exists(binder) | View::Lambda(binder) => {
            [&[binder.body][..], &binder.patterns.concat()].concat()
        }
        _ => Vec::new(),
    }
}

pub fn of_value(value: Value) -> Result<Ast> {
    match value {
        Value::Bool(holds) => apply(if holds { "true" } else { "false" }, &[]),
        Value::Int(value) => Ast::integer(value, Sort::Int.into()),
        Value::Real(value) => Ast::number(value, Sort::Real.into()),
        Value::BitVec { width, value } => Ast::integer(value, Sort::BitVec(width).into()),
        Value::Float(float) => {
            Float::of_bits(&float.to_bits(), [float.exponent_width(), float.precision()]).into_ast()
        }
        Value::RoundingMode(mode) => {
            let name = match mode {
                RoundingMode::NearestEven => "roundNearestTiesToEven",
                RoundingMode::NearestAway => "roundNearestTiesToAway",
                RoundingMode::TowardPositive => "roundTowardPositive",
                RoundingMode::TowardNegative => "roundTowardNegative",
                RoundingMode::TowardZero => "roundTowardZero",
            };
            apply(name, &[])
        }
        Value::String(text) => {
            Ast::of_literal(Literal::Text(text.code_points().into()), Ast::string())
        }
        Value::Text(text) => Ast::of_literal(Literal::Algebraic(text), Sort::Real.into()),
        _ => Err(Error::unsupported("this value")),
    }
}

impl Bridge {
    pub fn lift_sort(&mut self, sort: tollens::Sort) -> Result<Ast> {
        if let Some(known) = self.sorts.ours(sort) {
            return Ok(known);
        }
        let ours = match self.solver.view_sort(sort)? {
            SortView::Bool => Sort::Bool,
            SortView::Int => Sort::Int,
            SortView::Real => Sort::Real,
            SortView::BitVec(width) => Sort::BitVec(width),
            SortView::Float(exponent, precision) => Sort::Float(exponent, precision),
            SortView::RoundingMode => Sort::RoundingMode,
            SortView::String => return Ok(Ast::string()),
            SortView::Regex => Sort::Regex,
            SortView::Seq(item) => Sort::Seq(self.lift_sort(item)?),
            SortView::Array(index, element) => {
                Sort::Array(self.lift_sort(index)?, self.lift_sort(element)?)
            }
            SortView::Uninterpreted => Sort::Uninterpreted(self.sort_name(sort)?),
            SortView::Datatype if self.solver.parse_sort("Unicode") == Ok(sort) => Sort::Char,
            SortView::Datatype => return self.nested(|this| this.lift_datatype(sort)),
            _ => {
                return Err(Error::unsupported(&format!(
                    "the sort {} in this library",
                    self.sort_name(sort)?
                )));
            }
        };
        Ok(ours.into())
    }

    fn sort_name(&self, sort: tollens::Sort) -> Result<Symbol> {
        Ok(self.solver.display_sort(sort)?.trim_matches('|').into())
    }

    /// The sorts of its fields, and of theirs.
    fn reachable(&mut self, sort: tollens::Sort) -> Result<Vec<tollens::Sort>> {
        let (mut found, mut done) = (vec![sort], 0);
        while let Some(&next) = found.get(done) {
            for constructor in self.solver.constructors(next)? {
                for field in self.solver.signature(constructor.make)?.domain {
                    found.extend((!found.contains(&field)).then_some(field));
                }
            }
            done += 1;
        }
        Ok(found)
    }

    fn lift_datatype(&mut self, sort: tollens::Sort) -> Result<Ast> {
        let mut members = Vec::new();
        for other in self.reachable(sort)? {
            members.extend(self.reachable(other)?.contains(&sort).then_some(other));
        }
        let mut group = Vec::new();
        for &member in &members {
            let mut constructors = Vec::new();
            for constructor in self.solver.constructors(member)? {
                let mut fields = Vec::new();
                for field in constructor.fields {
                    let signature = self.solver.signature(field)?;
                    let position = members
                        .iter()
                        .position(|&own| own == signature.range)
                        .map(FieldSort::Member);
                    let sort = position
                        .map_or_else(|| self.lift_sort(signature.range).map(FieldSort::Sort), Ok)?;
                    fields.push((signature.name[..].into(), sort));
                }
                constructors.push(Constructor {
                    name: self.solver.signature(constructor.make)?.name[..].into(),
                    fields,
                });
            }
            group.push((self.sort_name(member)?, constructors));
        }
        let group = Group::from(group);
        for (at, member) in members.into_iter().enumerate() {
            self.sorts.insert(&Sort::Datatype(group.clone(), at).into(), member);
        }
        self.lift_sort(sort)
    }

    fn lift_function(&mut self, function: Function) -> Result<Ast> {
        if let Some(known) = self.functions.ours(function) {
            return Ok(known);
        }
        let signature = self.solver.signature(function)?;
        if !self.is_reader {
            return Err(Error::unsupported(&format!(
                "the function '{}' in a result",
                signature.name
            )));
        }
        // No other text means the same by the name of a definition, or of a function that the solver has made.
        let is_named = !signature.name.is_empty() && !signature.name.starts_with('|');
        let meaning = if is_named && !signature.is_recursive {
            Meaning::Declared
        } else {
            Meaning::Fresh(crate::ast::new_serial())
        };
        let domain =
            signature.domain.iter().map(|&sort| self.lift_sort(sort)).collect::<Result<_>>()?;
        let ours = Ast::decl(
            signature.name[..].into(),
            meaning,
            domain,
            self.lift_sort(signature.range)?,
        )?;
        self.functions.insert(&ours, function);
        Ok(ours)
    }

    pub fn lift(&mut self, root: Term) -> Result<Ast> {
        self.lift_with(root, &[]).map(|(ours, _)| ours)
    }

    /// Also gives the constants that stand for the `parameters` in the result.
    pub fn lift_with(&mut self, root: Term, parameters: &[Term]) -> Result<(Ast, Vec<Ast>)> {
        let (mut done, mut open) = (FxHashMap::default(), vec![(root, None)]);
        self.add_locals(parameters, &mut done)?;
        while let Some((term, view)) = open.pop() {
            match view {
                _ if done.contains_key(&term) => {}
                Some(view) => {
                    let ours = self.lift_layer(term, view, &done)?;
                    done.insert(term, ours);
                }
                None => {
                    let view = self.solver.view(term)?;
                    if let View::Forall(binder) | View::Exists(binder) | View::Lambda(binder) =
                        &view
                    {
                        self.add_locals(&binder.variables, &mut done)?;
                    }
                    let parts = parts(&view);
                    open.push((term, Some(view)));
                    open.extend(parts.into_iter().map(|part| (part, None)));
                }
            }
        }
        Ok((done[&root].clone(), parameters.iter().map(|own| done[own].clone()).collect()))
    }

    fn add_locals(&mut self, variables: &[Term], done: &mut FxHashMap<Term, Ast>) -> Result {
        for (at, &variable) in variables.iter().enumerate() {
            let sort = self.lift_sort(self.solver.sort_of(variable)?)?;
            done.insert(variable, Ast::local(format!("x!{at}")[..].into(), sort)?);
        }
        Ok(())
    }

    fn lift_layer(&mut self, term: Term, view: View, done: &FxHashMap<Term, Ast>) -> Result<Ast> {
        let ours = |terms: &[Term]| Vec::from_iter(terms.iter().map(|term| done[term].clone()));
        let (args, sort) = (ours(&parts(&view)), self.lift_sort(self.solver.sort_of(term)?)?);
        let bind = |binding, binder: tollens::Binder| {
            let patterns =
                binder.patterns.iter().map(|pattern| Ast::new(Kind::Pattern, ours(pattern)));
            Binder::plain(binding).binding(
                &ours(&binder.variables),
                &Vec::from_iter(ours(&[binder.body]).into_iter().chain(patterns)),
            )
        };
        let result = match (view, sort.as_sort()?) {
            (View::Construct(plane, _), Sort::Char) => character(plane, &args[0]),
            (View::Test(plane, _), _) if args[0].sort()?.is(&Sort::Char) => {
                is_in_plane(plane, &args[0])
            }
            (View::Field { .. }, _) if args[0].sort()?.is(&Sort::Char) => {
                apply_indexed("int_to_bv", &[PLANE_WIDTH], &[apply("char.to_int", &args)?])
            }
            (View::Literal(value), _) => of_value(value),
            (View::Element(number), _) => Ast::of_literal(Literal::Element(number), sort.clone()),
            (View::Call(function, _), _) => call(&self.lift_function(function)?, &args),
            (View::ConstArray(_), Sort::Array(index, _)) => {
                const_array(index.clone(), args[0].clone())
            }
            (View::Construct(at, _), _) => call(&sort.member(Meaning::Construct(at))?, &args),
            (View::Test(at, _), _) => call(&args[0].sort()?.member(Meaning::Test(at))?, &args),
            (View::Field { constructor, position, .. }, _) => {
                call(&args[0].sort()?.member(Meaning::Field(constructor, position))?, &args)
            }
            (View::Forall(binder), _) => bind(Binding::Forall, binder),
            (View::Exists(binder), _) => bind(Binding::Exists, binder),
            (View::Lambda(binder), _) => bind(Binding::Lambda, binder),
            (_, Sort::Seq(_)) if args.is_empty() => empty_seq(sort.clone()),
            _ => lift_operator(&self.solver.identifier(term)?, &args),
        }?;
        // Tollens has the item of a string as a number.
        if result.sort()?.is(&Sort::Char) && sort.is(&Sort::Int) {
            apply("char.to_int", &[result])
        } else {
            Ok(result)
        }
    }
}

fn lift_operator(identifier: &str, args: &[Ast]) -> Result<Ast> {
    let mut words = identifier.trim_start_matches("(_ ").trim_end_matches(')').split(' ');
    let name = match words.next().unwrap_or_default() {
        "ite" => "if",
        "set.union" => "union",
        "set.inter" => "intersection",
        "set.minus" => "setminus",
        name => name,
    };
    apply_indexed(name, &Vec::from_iter(words.filter_map(|word| word.parse().ok())), args)
}

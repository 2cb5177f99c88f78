//! Declaring datatypes, and asking about them.

use crate::ast::{Ast, Constructor, FieldSort, Group, Meaning, Sort, Symbol};
use crate::boundary::{Items, Out, Owned};
use crate::context::Context;
use crate::error::{Error, Result, item};
use crate::model::{Shared, share};
use crate::operators::{apply, call};
use std::cell::RefCell;
use std::sync::Arc;

/// A constructor, and once its datatype is declared, that sort and its position there.
struct Draft(Constructor, Option<(Ast, usize)>);

type Drafts = Vec<Shared<Draft>>;

fn declare(context: &Context, datatypes: Vec<(Symbol, Vec<Constructor>)>) -> Result<Vec<Ast>> {
    let group = Group::from(datatypes);
    let sorts: Vec<Ast> =
        (0..group.len()).map(|at| Sort::Datatype(group.clone(), at).into()).collect();
    // Tollens says whether each has a value, and whether each member that a field names exists.
    context.with_scratch(|bridge| sorts.iter().try_for_each(|sort| bridge.sort(sort).map(drop)))?;
    Ok(sorts)
}

fn declare_one(context: &Context, name: Symbol, constructors: Vec<Constructor>) -> Result<Ast> {
    item(&declare(context, vec![(name, constructors)])?, 0)
}

fn declare_drafts(context: &Context, names: Vec<Symbol>, drafts: &[Drafts]) -> Result<Vec<Ast>> {
    let constructors =
        drafts.iter().map(|own| own.iter().map(|draft| draft.borrow().0.clone()).collect());
    let sorts = declare(context, names.into_iter().zip(constructors).collect())?;
    for (sort, own) in sorts.iter().zip(drafts) {
        own.iter()
            .enumerate()
            .for_each(|(at, draft)| draft.borrow_mut().1 = Some((sort.clone(), at)));
    }
    Ok(sorts)
}

fn members(sort: &Ast, meanings: impl IntoIterator<Item = Meaning>) -> Result<Vec<Ast>> {
    meanings.into_iter().map(|meaning| sort.member(meaning)).collect()
}

fn selectors(sort: &Ast, at: usize) -> Result<Vec<Ast>> {
    members(
        sort,
        (0..item(sort.constructors()?, at as u32)?.fields.len())
            .map(|position| Meaning::Field(at, position)),
    )
}

/// # Safety
/// `object` is null, or was given out as [`Owned`] and is not used again.
unsafe fn release<T>(object: *const RefCell<T>) {
    drop((!object.is_null()).then(|| unsafe { Arc::from_raw(object) }));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_del_constructor(_: *const Context, draft: *const RefCell<Draft>) {
    // SAFETY: by the contract of the interface.
    unsafe { release(draft) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn Z3_del_constructor_list(_: *const Context, drafts: *const RefCell<Drafts>) {
    // SAFETY: likewise.
    unsafe { release(drafts) }
}

api! {
    fn Z3_mk_constructor(
        _, name: Symbol, _tester: Symbol, count: u32, names: Items<Symbol>, sorts: Items<Option<Ast>>, references: Items<u32>
    ) -> Owned<Draft> {
        let mut fields = Vec::new();
        for ((name, sort), at) in names.take(count)?.into_iter().zip(sorts.take(count)?).zip(0..) {
            let member = || item(&references.take(count)?, at).map(|member| FieldSort::Member(member as usize));
            fields.push((name, sort.map_or_else(member, |sort| Ok(FieldSort::Sort(sort)))?));
        }
        Owned(share(Draft(Constructor { name, fields }, None)))
    }
    fn Z3_constructor_num_fields(_, draft: Shared<Draft>) -> u32 { draft.borrow().0.fields.len() as u32 }
    fn Z3_mk_constructor_list(_, count: u32, drafts: Items<Shared<Draft>>) -> Owned<Drafts> { Owned(share(drafts.take(count)?)) }
    fn Z3_mk_datatype(c, name: Symbol, count: u32, drafts: Items<Shared<Draft>>) -> Ast {
        item(&declare_drafts(c, vec![name], &[drafts.take(count)?])?, 0)?
    }
    fn Z3_mk_datatypes(c, count: u32, names: Items<Symbol>, sorts: Out<Ast>, lists: Items<Shared<Drafts>>) {
        let drafts: Vec<Drafts> = lists.take(count)?.iter().map(|list| list.borrow().clone()).collect();
        sorts.set(c, declare_drafts(c, names.take(count)?, &drafts)?);
    }
    fn Z3_query_constructor(c, draft: Shared<Draft>, count: u32, make: Out<Ast>, test: Out<Ast>, fields: Out<Ast>) {
        let (sort, at) = draft.borrow().1.clone().ok_or_else(|| Error::expected("a constructor of a declared datatype"))?;
        make.set(c, [sort.member(Meaning::Construct(at))?]);
        test.set(c, [sort.member(Meaning::Test(at))?]);
        fields.set(c, selectors(&sort, at)?.into_iter().take(count as usize));
    }

    fn Z3_mk_tuple_sort(c, name: Symbol, count: u32, names: Items<Symbol>, sorts: Items<Ast>, make: Out<Ast>, projections: Out<Ast>) -> Ast {
        let fields = names.take(count)?.into_iter().zip(sorts.take(count)?.into_iter().map(FieldSort::Sort)).collect();
        let sort = declare_one(c, name.clone(), vec![Constructor { name, fields }])?;
        make.set(c, [sort.member(Meaning::Construct(0))?]);
        projections.set(c, selectors(&sort, 0)?);
        sort
    }
    fn Z3_mk_enumeration_sort(c, name: Symbol, count: u32, names: Items<Symbol>, values: Out<Ast>, tests: Out<Ast>) -> Ast {
        let constructors = names.take(count)?.into_iter().map(|name| Constructor { name, fields: Vec::new() });
        let sort = declare_one(c, name, constructors.collect())?;
        values.set(c, members(&sort, (0..count as usize).map(Meaning::Construct))?);
        tests.set(c, members(&sort, (0..count as usize).map(Meaning::Test))?);
        sort
    }
    fn Z3_mk_list_sort(
        c, name: Symbol, element: Ast, nil: Out<Ast>, is_nil: Out<Ast>, cons: Out<Ast>, is_cons: Out<Ast>, head: Out<Ast>, tail: Out<Ast>
    ) -> Ast {
        let fields = vec![("head".into(), FieldSort::Sort(element)), ("tail".into(), FieldSort::Member(0))];
        let constructors = [("nil", Vec::new()), ("cons", fields)].map(|(name, fields)| Constructor { name: name.into(), fields });
        let sort = declare_one(c, name, constructors.into())?;
        let meanings = [0, 1].into_iter().flat_map(|at| [Meaning::Construct(at), Meaning::Test(at)]);
        let decls = members(&sort, meanings)?.into_iter().chain(selectors(&sort, 1)?);
        [nil, is_nil, cons, is_cons, head, tail].iter().zip(decls).for_each(|(place, decl)| place.set(c, [decl]));
        sort
    }

    fn Z3_get_datatype_sort_num_constructors(_, sort: Ast) -> u32 { sort.constructors()?.len() as u32 }
    fn Z3_get_datatype_sort_constructor(_, sort: Ast, at: u32) -> Ast { sort.member(Meaning::Construct(at as usize))? }
    fn Z3_get_datatype_sort_recognizer(_, sort: Ast, at: u32) -> Ast { sort.member(Meaning::Test(at as usize))? }
    fn Z3_get_datatype_sort_constructor_accessor(_, sort: Ast, at: u32, position: u32) -> Ast {
        sort.member(Meaning::Field(at as usize, position as usize))?
    }
    fn Z3_get_tuple_sort_mk_decl(_, sort: Ast) -> Ast { sort.member(Meaning::Construct(0))? }
    fn Z3_get_tuple_sort_num_fields(_, sort: Ast) -> u32 { selectors(&sort, 0)?.len() as u32 }
    fn Z3_get_tuple_sort_field_decl(_, sort: Ast, position: u32) -> Ast { item(&selectors(&sort, 0)?, position)? }
    fn Z3_datatype_update_field(_, selector: Ast, data: Ast, value: Ast) -> Ast {
        let Meaning::Field(at, _) = selector.as_decl()?.meaning else { return Err(Error::expected("a selector")) };
        let (sort, whole) = (item(&selector.as_decl()?.domain, 0)?, std::slice::from_ref(&data));
        let field = |own: Ast| if own == selector { Ok(value.clone()) } else { call(&own, whole) };
        let fields = selectors(&sort, at)?.into_iter().map(field).collect::<Result<Vec<_>>>()?;
        let updated = call(&sort.member(Meaning::Construct(at))?, &fields)?;
        apply("if", &[call(&sort.member(Meaning::Test(at))?, whole)?, updated, data])?
    }
}

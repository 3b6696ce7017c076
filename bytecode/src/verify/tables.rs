//! The rules for imports, globals, types, classes, faults and the entry point.

use super::{Checked, MAX_BYTES, Place, Placed, at, each, entry};
use crate::{Class, FaultBinding, MessageField, Module, Type, TypeKind, brief};

const CLASS_ID_SIZE: u32 = 4;
const HANDLE_SIZE: u32 = 8;

pub(super) fn verify(module: &Module) -> Placed {
    each(&module.imports, Place::Import, |index, native| {
        let earlier = &module.imports[..index as usize];
        ensure!(
            !earlier.contains(native),
            "`{}` is imported twice",
            native.name()
        );
        Ok(())
    })?;
    let mut total = 0;
    each(&module.globals, Place::Global, |_, global| {
        let (size, data) = (global.size, global.data.len());
        ensure!(
            data <= size as usize,
            "{data} bytes of data do not fit in its size of {size}"
        );
        total += u64::from(size).next_multiple_of(8);
        ensure!(
            total <= MAX_BYTES.into(),
            "the globals take more than {MAX_BYTES} bytes"
        );
        Ok(())
    })?;
    each(&module.types, Place::Type, |index, ty| {
        check_type(module, index, ty)
    })?;
    let mut is_class = vec![false; module.types.len()];
    each(&module.classes, Place::Class, |index, class| {
        check_class(module, index, class)?;
        let taken = std::mem::replace(&mut is_class[class.ty as usize], true);
        ensure!(!taken, "another class has the same type");
        Ok(())
    })?;
    if let Some(message) = module.message {
        at(Place::Message, check_message(module, message))?;
    }
    each(&module.faults, Place::Fault, |index, binding| {
        check_fault(module, index, binding)
    })?;
    at(Place::Entry, check_entry(module))
}

fn check_type(module: &Module, index: u32, ty: &Type) -> Checked {
    let size = ty.size;
    ensure!(
        (1..=MAX_BYTES).contains(&size),
        "its size of {size} is not from 1 to {MAX_BYTES}"
    );
    let size_of_part = |part: u32| {
        ensure!(
            part < index,
            "it contains type {part}, which does not come before it"
        );
        Ok(u64::from(module.types[part as usize].size))
    };
    let fits = match ty.kind {
        TypeKind::Void | TypeKind::Boolean => size == 1,
        TypeKind::Char => matches!(size, 1 | 4),
        TypeKind::Integer | TypeKind::Float => matches!(size, 4 | 8),
        TypeKind::Enum(_) => size == 4,
        TypeKind::String => size == HANDLE_SIZE,
        TypeKind::Pointer(target)
        | TypeKind::Reference(target)
        | TypeKind::Sequence(target)
        | TypeKind::Table(target) => {
            entry(&module.types, target, "type")?;
            size == HANDLE_SIZE
        }
        TypeKind::Array { element, length } => {
            size_of_part(element)? * u64::from(length) == size.into()
        }
        TypeKind::Record(ref fields) => {
            for field in fields {
                let end = u64::from(field.offset) + size_of_part(field.ty)?;
                ensure!(
                    end <= size.into(),
                    "the field `{}` lies outside it",
                    brief(&field.name)
                );
            }
            true
        }
    };
    ensure!(fits, "its size of {size} does not suit its kind");
    if let Some(destructor) = ty.destructor {
        let function = entry(&module.functions, destructor, "function")?;
        ensure!(
            (function.parameters, function.results) == (1, 0),
            "its destructor must take one value and give none"
        );
    }
    Ok(())
}

fn check_class(module: &Module, index: u32, class: &Class) -> Checked {
    let ty = entry(&module.types, class.ty, "type")?;
    ensure!(
        matches!(ty.kind, TypeKind::Record(_)),
        "its type is not a record"
    );
    ensure!(
        !class.has_id || ty.size >= CLASS_ID_SIZE,
        "it is too small to hold a class id"
    );
    for &method in &class.vtable {
        entry(&module.functions, method, "function")?;
    }
    let Some(parent) = class.parent else {
        return Ok(());
    };
    ensure!(parent < index, "its parent does not come before it");
    let parent = &module.classes[parent as usize];
    ensure!(
        class.has_id && parent.has_id,
        "a class and its parent must both have a class id"
    );
    ensure!(
        ty.size >= module.types[parent.ty as usize].size,
        "it is smaller than its parent"
    );
    ensure!(
        class.vtable.len() >= parent.vtable.len(),
        "its vtable is shorter than its parent's"
    );
    let arity = |method: u32| {
        let function = &module.functions[method as usize];
        (function.parameters, function.results)
    };
    for (slot, (&own, &inherited)) in class.vtable.iter().zip(&parent.vtable).enumerate() {
        ensure!(
            arity(own) == arity(inherited),
            "slot {slot} does not take and give as many values as its parent's"
        );
    }
    Ok(())
}

fn check_message(module: &Module, message: MessageField) -> Checked {
    let class = entry(&module.classes, message.class, "class")?;
    ensure!(
        !class.has_id || message.offset >= CLASS_ID_SIZE,
        "it overlaps the class id"
    );
    let end = u64::from(message.offset) + u64::from(HANDLE_SIZE);
    ensure!(
        end <= module.types[class.ty as usize].size.into(),
        "it lies outside its class"
    );
    Ok(())
}

fn check_fault(module: &Module, index: u32, binding: &FaultBinding) -> Checked {
    let mut earlier = module.faults[..index as usize].iter();
    ensure!(
        earlier.all(|other| other.fault != binding.fault),
        "the fault is listed twice"
    );
    let Some(class) = binding.class else {
        return Ok(());
    };
    entry(&module.classes, class, "class")?;
    if let Some(message) = module.message {
        let parent = |&class: &u32| module.classes[class as usize].parent;
        ensure!(
            std::iter::successors(Some(class), parent).any(|class| class == message.class),
            "its class does not have the message field"
        );
    }
    Ok(())
}

fn check_entry(module: &Module) -> Checked {
    let function = entry(&module.functions, module.entry, "function")?;
    ensure!(
        function.parameters == 0 && function.results <= 1,
        "the entry function must take no value and give at most one"
    );
    Ok(())
}

//! What one assignment or deny assignment means for a question.

use std::collections::BTreeSet;

use super::{Access, Bearing, Effect};
use crate::read::{Deny, Principal};
use crate::role::{Cover, cover};
use crate::{Assignment, Level, Plane, Scope};

/// In a deny assignment, this ID stands for all principals.
const EVERYONE: &str = "00000000-0000-0000-0000-000000000000";

/// A question, made ready.
pub(super) struct Case<'a> {
    pub access: &'a Access,
    pub principal: String,
    pub groups: BTreeSet<String>,
    pub knows_groups: bool,
    pub plane: Plane,
    pub action: &'a str,
    pub scope: Scope,
    pub above: Vec<Scope>,
}

impl Case<'_> {
    /// Whether what is assigned at `scope` flows down to the scope in question; `None` if that is unknown.
    pub fn is_under(&self, scope: &Scope) -> Option<bool> {
        if scope.contains(&self.scope) || self.above.contains(scope) {
            return Some(true);
        }
        let is_placed = !self.above.is_empty() && self.access.parents.contains_key(scope.key());
        (scope.level() != Level::ManagementGroup || self.scope.level() == Level::Root || is_placed).then_some(false)
    }

    pub fn holds(&self, assignment: &Assignment) -> bool {
        let id = if assignment.principal_id.is_empty() {
            &assignment.principal_name.to_lowercase()
        } else {
            &assignment.principal_id
        };
        *id == self.principal || self.groups.contains(id)
    }

    /// It assumes that the principal holds the assignment.
    pub fn weigh(&self, assignment: &Assignment) -> Bearing {
        let (roles, [list, not_list]) = (&self.access.roles, self.plane.lists());
        let role = assignment.role(roles);
        let mut doubts = self.doubts(&assignment.scope, assignment.condition.is_some());
        let (effect, pattern, why) = match role.map(|role| (role, cover(&role.permissions, self.plane, self.action))) {
            None => {
                doubts.insert(0, "its definition is unknown: add it from `az role definition list`");
                (Effect::Allows, None, "may allow it".to_owned())
            }
            Some((_, Cover::Covered { pattern, has_condition })) => {
                doubts.extend(has_condition.then_some("the role has a condition, which is not evaluated"));
                (Effect::Allows, Some(pattern), format!("has {pattern} in {list}"))
            }
            Some((_, Cover::Excluded(pattern))) => {
                (Effect::Excludes, Some(pattern), format!("takes it out with {pattern} in {not_list}"))
            }
            Some((role, Cover::Silent)) => match cover(&role.permissions, self.plane.other(), self.action) {
                Cover::Covered { pattern, .. } => (
                    Effect::Silent,
                    None,
                    format!("has {pattern} in {} only, and this needs {list}", self.plane.other().lists()[0]),
                ),
                _ => (Effect::Silent, None, format!("has nothing in {list} that fits")),
            },
        };
        let is_doubtful = effect == Effect::Allows && !doubts.is_empty();
        Bearing {
            assignment: assignment.id.clone(),
            role: assignment.role_label(roles).to_owned(),
            through_group: self.groups.contains(&assignment.principal_id).then(|| assignment.holder().to_owned()),
            effect: if is_doubtful { Effect::MayAllow } else { effect },
            pattern: pattern.map(str::to_owned),
            why: if is_doubtful { format!("{why}, but {}", doubts.join(", and ")) } else { why },
            ..Bearing::at(&assignment.scope)
        }
    }

    /// `None` if it does not bear on the question.
    pub fn weigh_deny(&self, deny: &Deny) -> Option<Bearing> {
        let Cover::Covered { pattern, has_condition } = cover(&deny.permissions, self.plane, self.action) else {
            return None;
        };
        let reaches =
            if deny.reaches_children { self.is_under(&deny.scope) != Some(false) } else { deny.scope == self.scope };
        let (is_named, is_spared) = (self.is_among(&deny.principals), self.is_among(&deny.excluded));
        if !reaches || is_named == Some(false) || is_spared == Some(true) {
            return None;
        }
        let mut doubts = self.doubts(&deny.scope, deny.has_condition || has_condition);
        doubts.extend(
            is_named.and(is_spared).is_none().then_some("it names a group, and the principal's groups were not given"),
        );
        let why = format!("has {pattern} in {}", self.plane.lists()[0]);
        Some(Bearing {
            assignment: deny.name.clone(),
            role: format!("Deny assignment {}", deny.name),
            effect: if doubts.is_empty() { Effect::Denies } else { Effect::MayDeny },
            pattern: Some(pattern.to_owned()),
            why: if doubts.is_empty() { why } else { format!("{why}, but {}", doubts.join(", and ")) },
            ..Bearing::at(&deny.scope)
        })
    }

    fn doubts(&self, scope: &Scope, has_condition: bool) -> Vec<&'static str> {
        let all = [
            (has_condition, "the assignment has a condition, which is not evaluated"),
            (self.is_under(scope).is_none(), "a path does not show whether this scope is in that management group"),
        ];
        all.into_iter().filter_map(|(applies, doubt)| applies.then_some(doubt)).collect()
    }

    fn is_among(&self, principals: &[Principal]) -> Option<bool> {
        let is_named = principals
            .iter()
            .any(|one| one.id == EVERYONE || one.id == self.principal || self.groups.contains(&one.id));
        (is_named || self.knows_groups || !principals.iter().any(|one| one.is_group)).then_some(is_named)
    }
}

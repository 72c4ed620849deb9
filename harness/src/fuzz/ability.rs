//! Finds out whether the executor supports what an input needs, such as TLS. Inputs that it cannot
//! support are left out.

use std::collections::BTreeMap;

use super::Event;
use super::call::{Call, final_reply};
use super::comparer::{Comparer, Comparison};
use super::extension;
use super::input::{Ability, Input, Kind};
use crate::error::Result;

/// Whether the executor has each ability that an input has needed so far. The key is the message
/// for a missing ability.
#[derive(Default)]
pub(super) struct Abilities(BTreeMap<String, bool>);

impl Ability {
    fn lack(self) -> &'static str {
        match self {
            Self::TrustTestCa => "does not trust the test CA (see tls/test-ca-is-trusted)",
            Self::LoadCustomExtension => {
                "does not load a custom extension (see extensions/loads-a-custom-extension)"
            }
        }
    }

    /// The plainest input that needs it.
    fn control(self) -> Input {
        let chain = vec![".wait(0)".into()];
        let call = Call::new(
            "get",
            r#""{origin}/""#.into(),
            chain,
            vec![final_reply(200)],
        );
        match self {
            Self::TrustTestCa => Input {
                certificates: [("tls".to_owned(), "valid".into())].into_iter().collect(),
                ..Input::run(Kind::Tls, vec![call])
            },
            Self::LoadCustomExtension => extension::control(call),
        }
    }
}

impl Abilities {
    pub(super) async fn suffice_for(
        &mut self,
        input: &Input,
        comparer: &Comparer,
        notify: &impl Fn(Event),
    ) -> Result<bool> {
        let declared = comparer.declared_lack(input);
        let lack = match (&declared, input.needs) {
            (Some(lack), _) => lack,
            (None, Some(ability)) => ability.lack(),
            (None, None) => return Ok(true),
        };
        if let Some(&is_able) = self.0.get(lack) {
            return Ok(is_able);
        }
        let is_able = match input.needs.filter(|_| declared.is_none()) {
            Some(ability) => matches!(
                comparer.compare(ability.control()).await?,
                Comparison::Agrees
            ),
            None => false,
        };
        self.0.insert(lack.to_owned(), is_able);
        if !is_able {
            notify(Event::Lacks(lack.to_owned()));
        }
        Ok(is_able)
    }
}

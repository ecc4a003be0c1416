//! `$filter`, `$select`, `$top` and paging.

use serde_json::{Value, json};
use url::form_urlencoded;

use super::Result;
use super::failure::{bad_request, unsupported};
use super::filter::Filter;

const PAGE: usize = 100;
const LARGEST_PAGE: usize = 999;

#[derive(Default)]
pub struct Query {
    filter: Option<Filter>,
    select: Option<Vec<String>>,
    top: Option<usize>,
    skip: usize,
    /// As they came, without `$skiptoken`, for the link to the next page.
    options: Vec<(String, String)>,
}

impl Query {
    pub fn parse(text: &str) -> Result<Self> {
        let mut query = Self::default();
        for (name, value) in form_urlencoded::parse(text.as_bytes()).into_owned() {
            if query.options.iter().any(|(seen, _)| *seen == name) {
                return Err(bad_request(format!("The query option {name} came twice. Send it once.")));
            }
            match name.as_str() {
                "$filter" => query.filter = Some(Filter::parse(&value)?),
                "$select" => query.select = Some(value.split(',').map(|name| name.trim().to_owned()).collect()),
                "$top" => {
                    let top = value.parse().ok().filter(|top| (1..=LARGEST_PAGE).contains(top));
                    query.top =
                        Some(top.ok_or_else(|| unsupported(format!("$top must be from 1 to {LARGEST_PAGE}.")))?);
                }
                "$skiptoken" => {
                    query.skip = value.parse().map_err(|_| bad_request("Follow @odata.nextLink unchanged."))?;
                    continue;
                }
                _ => {
                    return Err(unsupported(format!(
                        "The query option {name} is not supported. Use $filter, $select or $top."
                    )));
                }
            }
            query.options.push((name, value));
        }
        Ok(query)
    }

    pub fn refuse_any(&self) -> Result<()> {
        self.options
            .first()
            .map_or(Ok(()), |(name, _)| Err(unsupported(format!("{name} applies only to GET. Leave it out."))))
    }

    pub fn one(&self, object: Value) -> Result<Value> {
        if self.filter.is_some() || self.top.is_some() {
            return Err(unsupported("$filter and $top apply only to collections. Leave them out."));
        }
        self.selected(object)
    }

    /// `address` is the collection's, without a query.
    pub fn page(&self, mut items: Vec<Value>, filterable: &[&str], address: &str) -> Result<Value> {
        if let Some(filter) = &self.filter {
            filter.check(filterable)?;
            items.retain(|item| filter.matches(item));
        }
        let end = self.skip.saturating_add(self.top.unwrap_or(PAGE));
        let mut page = json!({});
        if items.len() > end {
            let mut next = form_urlencoded::Serializer::new(String::new());
            next.extend_pairs(&self.options).append_pair("$skiptoken", &end.to_string());
            page["@odata.nextLink"] = format!("{address}?{}", next.finish()).into();
        }
        page["value"] =
            items.into_iter().take(end).skip(self.skip).map(|item| self.selected(item)).collect::<Result<_>>()?;
        Ok(page)
    }

    fn selected(&self, mut object: Value) -> Result<Value> {
        let Some(names) = &self.select else {
            // Graph gives a user's `accountEnabled` only when it is selected.
            if let Some(user) = object.as_object_mut().filter(|object| object.contains_key("userPrincipalName")) {
                user.shift_remove("accountEnabled");
            }
            return Ok(object);
        };
        let pick = |name: &String| {
            let value =
                object.get(name).ok_or_else(|| bad_request(format!("There is no property '{name}' to select.")))?;
            Ok((name.clone(), value.clone()))
        };
        names.iter().map(pick).collect()
    }
}

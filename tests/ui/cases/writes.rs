use nrc_shop::*;

fn main() {
    insert! { Maker values { name: "a" } };
    insert! { into Maker (name) values ("a") };
    insert! { into Maker values ("a", 1) };
    insert! { into Item values { name: "a" } };
    insert! { into Maker values { nmae: "a" } };
    insert! { into Maker values { name: 1 } };
    insert! { into Maker values { name: None } };
    insert! { into Maker values for i in Item yield { name: i.note } };
    insert! { into Item values { name: "a", unit_price: 1.0, stock: 1, worth: 1.0 } };
    insert! { into SoldOut values { name: "a" } };
    insert! { into Maker values { name: "a" } on conflict do nothing };
    insert! { into Item values { name: "a", unit_price: 1.0, stock: 1 } on conflict (name) ignore };
    insert! { into Maker as m values { name: "a" } returning Item };
    update! { Item set stock = 0 };
    update! { for i in Item set i.stock = 0 };
    update! { for i in Item set i.stock = 0 where i.stock < 0 };
    update! { for i in Item where true set stock = 0 };
    update! { for i in Item where true set i.stock += 1 };
    delete! { from Item where stock == 0 };
    delete! { for i in Item };
    delete! { for i in Item for m in Maker where i.maker_id == m.maker_id returning m.name };
    update! { for i in Item let more = i.stock + 1; where true set i.stock = more returning more };
    insert! { into Maker as m values { name: "a" } on conflict (name) as new set m.name = "b" returning new.name };
    insert! { into Maker values [{ name: "a" }, { name: None }] };
}

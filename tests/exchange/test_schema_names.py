from drf_spectacular.generators import SchemaGenerator


def test_a_generated_client_finds_an_order_under_the_names_that_it_knows():
    schema = SchemaGenerator().get_schema(request=None, public=True)
    assert {"Order", "OrderList"} <= schema["components"]["schemas"].keys()
    assert schema["paths"]["/api/v1/market/orders/{order_id}/"]["get"]["operationId"] == "get_order"

from django.urls import path

from apps.orders.views import agreements, capture, contracts, desk, instructions, settings, streams

ONE = "instructions/<int:instruction_id>/"
PAPERS = "contracts/<int:contract_id>/agreements/"
urlpatterns = [
    path("portal/", contracts.portal, name="portal"),
    path("contracts/", contracts.index, name="contracts"),
    path("contracts/import/", contracts.upload, name="import-clients"),
    path("contracts/<int:contract_id>/", contracts.detail, name="contract"),
    path("contracts/<int:contract_id>/live/", streams.contract, name="contract-stream"),
    path("contracts/<int:contract_id>/edit/", contracts.edit_contract, name="edit-contract"),
    path("contracts/<int:contract_id>/instruct/", capture.instruct, name="instruct"),
    path("contracts/<int:contract_id>/people/new/", contracts.edit_person, name="new-person"),
    path("contracts/<int:contract_id>/people/<int:person_id>/", contracts.edit_person, name="person"),
    path("contracts/<int:contract_id>/declaration.pdf", agreements.declaration, name="declaration"),
    path(f"{PAPERS}new/", agreements.add, name="new-agreement"),
    path(f"{PAPERS}<int:agreement_id>/", agreements.download, name="agreement"),
    path(f"{PAPERS}<int:agreement_id>/withdraw/", agreements.withdraw, name="withdraw-agreement"),
    path("clients/new/", contracts.edit_client, name="new-client"),
    path("clients/<int:client_id>/", contracts.edit_client, name="edit-client"),
    path("clients/<int:client_id>/contracts/new/", contracts.edit_contract, name="new-contract"),
    path("instructions/", instructions.index, name="instructions"),
    path("instructions/live/", streams.orders, name="brokerage-stream"),
    path("instructions/price-band/", capture.price_band, name="price-band"),
    path("instructions/log.<slug:extension>", instructions.export, name="instruction-log"),
    path(ONE, instructions.story, name="instruction"),
    path(f"{ONE}routing/", instructions.routing, name="routing"),
    path(f"{ONE}amend/", capture.amend, name="amend-instruction"),
    path(f"{ONE}cancel/", capture.cancel, name="cancel-instruction"),
    path(f"{ONE}work/", desk.work, name="work"),
    path(f"{ONE}algorithm/", desk.algorithm, name="algorithm"),
    path(f"{ONE}steer/", desk.steer, name="steer"),
    path("blotter/", desk.index, name="blotter"),
    path("best-execution/", desk.best_execution, name="best-execution"),
    path("best-execution/report.pdf", desk.best_execution_pdf, name="best-execution-pdf"),
    path("execution-policy/", settings.policy, name="execution-policy"),
    path("brokerage/", settings.index, name="brokerage"),
    path("brokerage/edit/", settings.edit, name="edit-brokerage"),
    path("brokerage/udi/", settings.add_udi, name="new-udi"),
    path("brokerage/classify/", settings.classify, name="classify"),
]

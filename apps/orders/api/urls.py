from django.urls import path

from apps.orders.api import agreements, clients, desk, instructions, settings

ONE = "instructions/<int:instruction_id>/"
PAPERS = "contracts/<int:contract_id>/agreements/"
urlpatterns = [
    path("instructions/", instructions.Instructions.as_view(), name="instructions"),
    path("instructions/log.<slug:extension>", instructions.InstructionLog.as_view(), name="instruction-log"),
    path(ONE, instructions.Instruction.as_view(), name="instruction"),
    path(f"{ONE}amend/", instructions.InstructionAmendment.as_view(), name="amend-instruction"),
    path(f"{ONE}cancel/", instructions.InstructionCancellation.as_view(), name="cancel-instruction"),
    path(f"{ONE}events/", instructions.InstructionEvents.as_view(), name="order-events"),
    path(f"{ONE}routing/", instructions.InstructionRouting.as_view(), name="routing"),
    path(f"{ONE}slices/", desk.Slices.as_view(), name="slices"),
    path(f"{ONE}slices/<int:slice_id>/", desk.SliceWithdrawal.as_view(), name="slice"),
    path(f"{ONE}algorithm/", desk.Algorithm.as_view(), name="algorithm"),
    path("blotter/", desk.Blotter.as_view(), name="blotter"),
    path("best-execution/", desk.BestExecution.as_view(), name="best-execution"),
    path("best-execution/report.pdf", desk.BestExecutionPdf.as_view(), name="best-execution-pdf"),
    path("clients/", clients.BrokerageClients.as_view(), name="brokerage-clients"),
    path("clients/import/", clients.ClientImport.as_view(), name="import-clients"),
    path("clients/<int:client_id>/", clients.OneClient.as_view(), name="brokerage-client"),
    path("contracts/", clients.Contracts.as_view(), name="contracts"),
    path("contracts/<int:contract_id>/", clients.OneContract.as_view(), name="contract"),
    path("contracts/<int:contract_id>/positions/", clients.ContractPositions.as_view(), name="contract-positions"),
    path("contracts/<int:contract_id>/people/", clients.People.as_view(), name="people"),
    path("contracts/<int:contract_id>/people/<int:person_id>/", clients.OnePerson.as_view(), name="person"),
    path("contracts/<int:contract_id>/declaration.pdf", agreements.Declaration.as_view(), name="declaration"),
    path(PAPERS, agreements.Agreements.as_view(), name="agreements"),
    path(f"{PAPERS}<int:agreement_id>/", agreements.OneAgreement.as_view(), name="agreement"),
    path("execution-policy/", settings.ExecutionPolicy.as_view(), name="execution-policy"),
    path("brokerage/", settings.Brokerage.as_view(), name="brokerage"),
    path("brokerage/udis/", settings.Udis.as_view(), name="udis"),
    path("brokerage/classifications/", settings.Classifications.as_view(), name="classifications"),
]
